using System.Numerics.Tensors;
using CompositeOpt.Evaluation.Recourse.Forms;
using CompositeOpt.Modeling.Problems;
using CompositeOpt.Numerics.Algebra;
using CompositeOpt.Numerics.Linear;
using CompositeOpt.Numerics.Linear.Native;
using CompositeOpt.Numerics.Linear.Simplex;
using CompositeOpt.Numerics.Quadratic;

namespace CompositeOpt.Evaluation.Recourse.Solvers;

/// <summary>
/// Solves a second stage with a convex quadratic cost and linear rows, from each scenario's last solution.
/// </summary>
/// <remarks>
/// The master's solver needs a positive definite Hessian, and a stage's may be singular or absent. So this is the
/// proximal point method with a very light proximal term, which shrinks the error a millionfold in a step, and leaves
/// none in the answer.
/// </remarks>
internal sealed class QuadraticStageSolver(
    StageForm form, StageEntries entries, int scenarios, Func<int, string> describe) : IStageSolver
{
    /// <summary>The weight of the proximal term, relative to the curvature of the cost.</summary>
    private const double Lightness = 1e-6;

    /// <summary>The pull of the proximal term, relative to the slope of the cost, that is left in a solution.</summary>
    private const double Accuracy = 1e-11;

    /// <summary>
    /// A variable whose curvature is below this share of the largest has a proximal weight of its own.
    /// </summary>
    private const double Faint = 1e-4;

    /// <summary>
    /// The same for a variable that has only a slope, unless that is mere rounding beside the largest.
    /// </summary>
    private const double FaintSlope = 1e-8;

    /// <summary>What rounding leaves of a sum, relative to its terms.</summary>
    private const double Rounding = 1e-14;

    /// <summary>
    /// A step of this share of y is short if its pull is negligible, and one of the second share always is.
    /// </summary>
    private const double ShortStep = 1e-3, VanishingStep = 1e-13;

    /// <summary>The least easing of rows, which must exceed the rounding of the method that found them unmet.</summary>
    private const double LeastEasing = 1e-10;

    /// <summary>
    /// A step shrinks at least so much, unless it slides along a flat direction; then the weight is cut.
    /// </summary>
    private const double ExpectedShrinking = 10, WeightCut = 100;

    /// <summary>A decision of this size has no digits left for a step of 1, and is taken to diverge.</summary>
    private const double Divergence = 1e15;

    /// <summary>A few steps converge, and a few more diverge, so this many mean that neither will happen.</summary>
    private const int MostSteps = 60;

    private readonly int n = form.Lower.Length;
    private readonly double[]?[] last = new double[scenarios][];
    private readonly TwoWayMatrix matrix = new(form.Pattern);
    private readonly double[]? hessian = form.Hessian is [] ? null : new double[form.Lower.Length * form.Lower.Length];
    private readonly double[] proximalShares = new double[form.Lower.Length];
    private double[] latest = [.. form.Stage.Variables.SelectMany(variable => variable.Start)];

    public void Solve(StageBatch batch, double regularisation, CancellationToken cancellation)
    {
        var isHessianNew = true;
        for (var s = 0; s < batch.Count; s++)
        {
            if (batch.Statuses[s] != StageStatus.Pending)
                continue;
            cancellation.ThrowIfCancellationRequested();
            var linear = LinearPart(s);
            for (var k = 0; k < entries.Hessian.Length; k++)
                hessian![(form.Hessian[k].Row * n) + form.Hessian[k].Column] = entries.Hessian[k][s];
            var check = linear.Cost.Sum() + linear.Matrix.Values.Sum() + entries.RightSides.Sum(cell => cell[s])
                + (hessian?.Sum() ?? 0);
            if (!double.IsFinite(check))
            {
                batch.Statuses[s] = StageStatus.Undefined;
                continue;
            }

            if (isHessianNew && hessian is not null && !Semidefinite.Is(hessian, n))
                throw form.Refusal($"the cost is not convex in its own variables in {describe(batch.First + s)}");
            isHessianNew = Array.Exists(entries.Hessian, cell => cell.Varies);
            Solve(batch, s, linear, regularisation, cancellation);
        }
    }

    private LinearProgram LinearPart(int s)
    {
        for (var k = 0; k < entries.Matrix.Length; k++)
            matrix.Set(k, entries.Matrix[k][s]);
        double[] Sides(Relation open, double none) =>
            [.. form.Rows.Select((row, i) => row.Relation == open ? none : entries.RightSides[i][s])];
        var costs = Array.ConvertAll(entries.Costs, cell => cell[s]);
        var rowLower = Sides(Relation.AtMost, double.NegativeInfinity);
        var rowUpper = Sides(Relation.AtLeast, double.PositiveInfinity);
        return new LinearProgram(costs, form.Lower, form.Upper, matrix.ByColumn, rowLower, rowUpper);
    }

    private void Solve(
        StageBatch batch, int s, LinearProgram linear, double regularisation, CancellationToken cancellation)
    {
        var y = last[batch.First + s] ?? latest;
        var slopes = RowSlopes();
        var weight = ChooseProximalWeights(linear.Cost, y);
        var mayStretch = true;
        var previousLength = double.PositiveInfinity;
        for (var steps = 0; steps < MostSteps && Largest(y) < Divergence; steps++)
        {
            cancellation.ThrowIfCancellationRequested();
            var gradient = Gradient(linear.Cost, y, regularisation);
            var solution = QuadraticSolver.Solve(StepProblem(linear, slopes, y, gradient, regularisation, weight));
            if (solution.Status == QuadraticStatus.Infeasible)
            {
                var elastic = NativeSolvers.Default.Solve(linear.Elastic(), null, cancellation);
                if (elastic.Status != LinearStatus.Optimal || !mayStretch)
                    break;
                if (elastic.Objective > DualSimplex.ToleratedViolation)
                {
                    batch.Record(s, StageStatus.Infeasible, elastic.Objective, elastic.Duals, elastic.Point);
                    return;
                }

                // The rows are missed by rounding alone, so they are eased, once.
                linear = linear.Widened(2 * Math.Max(elastic.Objective, LeastEasing));
                mayStretch = false;
                continue;
            }

            y = [.. y.Select((value, j) => Math.Clamp(value + solution.Step[j], form.Lower[j], form.Upper[j]))];
            var length = Largest(solution.Step);
            var isPullNegligible = weight * length <= Accuracy * Math.Max(Largest(gradient), Largest(linear.Cost));
            var shortLength = isPullNegligible ? ShortStep * Math.Max(Largest(y), 1) : VanishingStep * Largest(y);
            var hasConverged = length <= shortLength || IsRounding(solution.Step, weight, linear.Cost, y);
            if (solution.Status == QuadraticStatus.Solved && hasConverged)
            {
                // c·y + ½yᵀHy is half of c·y + (c + Hy)·y.
                var value = entries.Offset[s]
                    + ((Dense.Dot(linear.Cost, y) + Dense.Dot(Gradient(linear.Cost, y, regularisation), y)) / 2);
                var duals = Array.ConvertAll(solution.RowMultipliers, multiplier => -multiplier);
                batch.Record(s, StageStatus.Optimal, value, duals, y);
                last[batch.First + s] = y;
                latest = y;
                return;
            }

            if (length > previousLength / ExpectedShrinking)
                weight /= WeightCut;
            previousLength = length;
        }

        var status = Largest(y) >= Divergence ? StageStatus.Unbounded : StageStatus.Undefined;
        batch.Record(s, status, double.NaN, new double[slopes.Length], y);
    }

    /// <summary>
    /// Gives the first weight of the proximal term, and sets each variable's share of it. One weight for all would pin
    /// a variable that is measured in much smaller units than the rest, and its short steps would pass for convergence.
    /// </summary>
    private double ChooseProximalWeights(double[] cost, double[] y)
    {
        var size = Math.Max(Largest(y), 1);
        var steepest = Largest(cost);
        var curvature = Math.Max(Largest(hessian), steepest / size);
        for (var j = 0; j < n; j++)
        {
            var diagonal = hessian?[(j * n) + j] ?? 0;
            var share = Math.Max(diagonal, Math.Abs(cost[j]) / size) / curvature;
            var isFaint = diagonal > 0 ? share < Faint : share < FaintSlope && Math.Abs(cost[j]) > Rounding * steepest;
            proximalShares[j] = isFaint ? share : 1;
        }

        return curvature > 0 ? Lightness * curvature : 1;
    }

    /// <summary>
    /// Whether the pull on each variable is lost in the rounding of its own slope. Where there are many solutions, such
    /// a step wanders among them, and may be long.
    /// </summary>
    private bool IsRounding(double[] step, double weight, double[] cost, double[] y)
    {
        for (var j = 0; j < n; j++)
        {
            var terms = Math.Abs(cost[j]);
            for (var k = 0; k < n && hessian is not null; k++)
                terms += Math.Abs(hessian[(j * n) + k] * y[k]);
            if (proximalShares[j] * weight * Math.Abs(step[j]) > Rounding * terms)
                return false;
        }

        return true;
    }

    private static double Largest(double[]? values) =>
        values is { Length: > 0 } ? Math.Abs(TensorPrimitives.MaxMagnitude(values)) : 0;

    private SparseVector[] RowSlopes()
    {
        var rows = matrix.ByRow;
        return [.. form.Rows.Select((_, i) => rows.Starts[i]..rows.Starts[i + 1])
            .Select(range => new SparseVector(rows.Rows[range], rows.Values[range]))];
    }

    private double[] Gradient(double[] cost, double[] y, double regularisation)
    {
        double Curved(int j) => hessian is null ? 0 : Dense.Dot(hessian.AsSpan(j * n, n), y);
        return [.. cost.Select((c, j) => c + (regularisation * y[j]) + Curved(j))];
    }

    private QuadraticProgram StepProblem(
        LinearProgram linear, SparseVector[] slopes, double[] y, double[] cost, double regularisation, double weight)
    {
        QuadraticRow RowOnStep(SparseVector slope, int i)
        {
            var activity = Dense.Dot(slope, y);
            return new(slope, SparseVector.Empty, linear.RowLower[i] - activity, linear.RowUpper[i] - activity);
        }

        return new QuadraticProgram
        {
            Diagonal = Array.ConvertAll(proximalShares, share => regularisation + (share * weight)),
            Curvature = hessian,
            Cost = cost,
            EpigraphCost = [],
            Lower = [.. y.Select((value, j) => form.Lower[j] - value)],
            Upper = [.. y.Select((value, j) => form.Upper[j] - value)],
            Rows = [.. slopes.Select(RowOnStep)],
        };
    }
}
