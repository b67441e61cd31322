using CompositeOpt.Numerics.Algebra;
using CompositeOpt.Numerics.Linear;
using CompositeOpt.Numerics.Quadratic;

namespace CompositeOpt.Evaluation.Recourse.Solvers;

/// <summary>
/// Newton's method on the optimality conditions of a convex program. Its steps are taken in full, and a point is
/// believed only if <see cref="LinearCheck"/> finds that those conditions hold there.
/// </summary>
/// <remarks>
/// A step is a quadratic program, whose solver needs a positive definite Hessian, and a stage's may be singular or
/// absent. So each has a very light proximal term, which shrinks a quadratic stage's error a millionfold and leaves
/// none at the end.
/// </remarks>
internal static class NewtonMethod
{
    /// <summary>Enough steps for a flat minimum, as of y⁴, where each removes only a share of the error.</summary>
    public const int MostSteps = 100;

    /// <summary>The accuracy that is aimed at. If one more step does not reach it, that of the check will do.</summary>
    private const double Aim = LinearCheck.Accuracy / 100;

    /// <summary>
    /// The first weight of the proximal term, relative to a variable's curvature or its slope over its size.
    /// </summary>
    private const double Lightness = 1e-6;

    /// <summary>The least such weight, below which the term would be lost in the rounding of the Hessian.</summary>
    private const double LeastLightness = 1e-14;

    /// <summary>
    /// The least weight of a variable, relative to the largest, that keeps a step well enough conditioned.
    /// </summary>
    private const double LeastShare = 1e-8;

    /// <summary>
    /// A step shrinks at least so much, unless it slides along a flat direction; then the weight is cut.
    /// </summary>
    private const double ExpectedShrinking = 10, WeightCut = 100;

    /// <summary>
    /// The optimum; null if the steps meet rows that contradict each other, leave the domain, or run out.
    /// </summary>
    /// <param name="expand">The program.</param>
    /// <param name="start">Where to begin, which need not be feasible.</param>
    /// <param name="mostSteps">When to give up.</param>
    /// <param name="cancellation">Stops it.</param>
    public static LocalProgram? Solve(
        Expansion expand, ConvexSolution start, int mostSteps, CancellationToken cancellation)
    {
        var local = expand(start.Point, start.Duals);
        var lightness = Lightness;
        var previousLength = double.PositiveInfinity;
        LocalProgram? acceptable = null;
        for (var steps = 0; steps < mostSteps && local.IsFinite; steps++)
        {
            var weights = ProximalWeights(local, lightness);
            var solution = QuadraticSolver.Solve(StepProblem(local, weights), cancellation);
            if (solution.Status == QuadraticStatus.Infeasible)
                break;

            var duals = Array.ConvertAll(solution.RowMultipliers, multiplier => -multiplier);
            local = expand(Advance(local, solution.Step), duals);
            var length = Largest(solution.Step);
            if (local.IsOptimal(Aim))
                return local;
            if (acceptable is not null)
                break;
            if (local.IsOptimal(LinearCheck.Accuracy))
                acceptable = local;

            if (length > previousLength / ExpectedShrinking && IsHeldBack(local, solution.Step, weights))
                lightness = Math.Max(lightness / WeightCut, LeastLightness);
            previousLength = length;
        }

        return acceptable;
    }

    private static double[] Advance(LocalProgram local, double[] step)
    {
        var (lower, upper) = (local.Tangent.Lower, local.Tangent.Upper);
        var next = new double[step.Length];
        for (var j = 0; j < next.Length; j++)
        {
            // A step to a bound is that bound less the point, and adding them again need not give the bound itself.
            var y = local.At.Point[j];
            next[j] = step[j] <= lower[j] - y ? lower[j] : step[j] >= upper[j] - y ? upper[j] : y + step[j];
        }

        return next;
    }

    /// <summary>
    /// Each variable has its own, since one weight for all would pin a variable whose cost is slight.
    /// </summary>
    private static double[] ProximalWeights(LocalProgram local, double lightness)
    {
        var weights = Array.ConvertAll(local.Tangent.Cost, Math.Abs);
        for (var i = 0; i < local.Rows.Length; i++)
        {
            var (indices, values) = local.Rows[i];
            for (var k = 0; k < indices.Length; k++)
                weights[indices[k]] += Math.Abs(local.At.Duals[i] * values[k]);
        }

        var size = SizeOf(local);
        for (var j = 0; j < weights.Length; j++)
            weights[j] /= size;
        foreach (var (row, column, value) in local.Hessian)
            weights[row] += row == column ? Math.Abs(value) : 0;

        var largest = Largest(weights) is > 0 and var positive ? positive : 1;
        for (var j = 0; j < weights.Length; j++)
            weights[j] = lightness * (weights[j] == 0 ? largest : Math.Max(weights[j], LeastShare * largest));
        return weights;
    }

    /// <summary>
    /// Whether the proximal term, beside the program's own curvature, has much of a say in a step's length.
    /// </summary>
    private static bool IsHeldBack(LocalProgram local, double[] step, double[] weights)
    {
        double proximal = 0, own = 0;
        for (var j = 0; j < step.Length; j++)
            proximal += weights[j] * step[j] * step[j];
        foreach (var (row, column, value) in local.Hessian)
            own += step[row] * value * step[column];
        return ExpectedShrinking * proximal > own;
    }

    private static QuadraticProgram StepProblem(LocalProgram local, double[] weights)
    {
        var y = local.At.Point;
        var tangent = local.Tangent;
        var curvature = Semidefinite.DenseOf(local.Hessian, y.Length);
        double[] diagonal = [.. weights];
        foreach (var (j, _, value) in curvature is null ? local.Hessian : [])
            diagonal[j] += value;

        var rows = new QuadraticRow[local.Rows.Length];
        List<int> active = [];
        for (var i = 0; i < rows.Length; i++)
        {
            var activity = local.Rows[i].Dot(y);
            var (below, above) = (tangent.RowLower[i] - activity, tangent.RowUpper[i] - activity);
            rows[i] = new(local.Rows[i], SparseVector.Empty, below, above);
            if (local.At.Duals[i] != 0)
                active.Add(i);
        }

        double[] lower = [.. tangent.Lower], upper = [.. tangent.Upper];
        Dense.Add(lower, -1, y);
        Dense.Add(upper, -1, y);
        return new QuadraticProgram
        {
            Diagonal = diagonal,
            Curvature = Hessian.OfDense(curvature),
            Cost = tangent.Cost,
            EpigraphCost = [],
            Lower = lower,
            Upper = upper,
            Rows = rows,
            LikelyActiveRows = active,
        };
    }

    /// <summary>A stage is solved in units in which a typical decision is 1 or more.</summary>
    private static double SizeOf(LocalProgram local) => Math.Max(Largest(local.At.Point), 1);

    private static double Largest(double[] values)
    {
        double largest = 0;
        foreach (var value in values)
            largest = Math.Max(largest, Math.Abs(value));
        return largest;
    }
}
