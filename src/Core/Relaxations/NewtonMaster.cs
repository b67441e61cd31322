using CompositeOpt.Core.Oracles;
using CompositeOpt.Numerics.Algebra;
using CompositeOpt.Numerics.Linear;

namespace CompositeOpt.Core.Relaxations;

/// <summary>
/// Takes one Newton step on a lifted problem whose smooth parts are not those of a quadratic program. Each row is
/// linearised at the last solution, and the Hessian of the Lagrangian there is measured in the variables that move.
/// </summary>
/// <remarks>
/// The steps are whole, and are given up if they do not settle. The bundle method then goes on with its safeguards.
/// </remarks>
/// <param name="relaxation">What gives the smooth parts.</param>
/// <param name="start">A point at which they are finite.</param>
/// <param name="rows">The number of the problem's rows.</param>
/// <param name="cancellation">Stops the solver.</param>
internal sealed class NewtonMaster(IRelaxation relaxation, double[] start, int rows, CancellationToken cancellation)
    : ILiftedMaster
{
    /// <summary>Several times the steps that Newton's method and the working sets need together.</summary>
    private const int MostSteps = 25;

    /// <summary>A step below this part of the point's size leaves an error that is lost in rounding.</summary>
    private const double Settled = 1e-9;

    /// <summary>The length of a difference, and the part by which the diagonal is raised to cover its error.</summary>
    private const double Difference = 1e-7, Lift = 1e-5;

    /// <summary>The Hessian is measured densely, which for more variables would take over 100 MB.</summary>
    private const int MostMeasured = 3500;

    private double[] centre = start;
    private double[] weights = [1, .. new double[rows - 1]];
    private int steps;

    public bool IsDense => true;

    public bool IsMoving { get; private set; }

    public double[] State
    {
        get => [steps, .. weights, .. centre];
        set
        {
            steps = (int)value[0];
            weights = value[1..(1 + rows)];
            centre = value[(1 + rows)..];
        }
    }

    public async Task<LiftedSolution?> SolveAsync(LiftedProblem problem, Restriction restriction)
    {
        var smooth = await relaxation.SmoothPartsAsync(centre, cancellation);
        var moving = restriction.MovingDecisions;
        if (steps == MostSteps || moving.Length > MostMeasured || !Array.TrueForAll(smooth, IsFinite))
            return null;

        // The model is stated at 0, and in the variables that move. The others take their whole step to where they
        // rest.
        var atZero = Array.ConvertAll(smooth, row => row with { Value = row.Value - row.Gradient.Dot(centre) });
        var cost = new double[centre.Length];
        smooth[0].Gradient.AddTo(cost, 1);
        var rest = restriction.Whole(new double[restriction.Count])[..centre.Length];
        var toRest = new Probe(centre, rest).Displacement();
        foreach (var j in moving)
            toRest[j] = 0;

        var block = new double[moving.Length][];
        for (var k = 0; k < block.Length; k++)
        {
            var column = await CurvatureAsync(smooth, moving[k], problem.Upper[moving[k]]);
            if (!double.IsFinite(column.Largest()))
                return null;
            cost[moving[k]] += Dense.Dot(column, toRest);
            block[k] = Array.ConvertAll(moving, i => column[i]);
        }

        var hessian = Symmetric(block, moving, cost);
        atZero[0] = atZero[0] with { Gradient = SparseVector.Of(cost) };
        var solution = await new ProgramMaster(atZero, hessian, cancellation).SolveAsync(problem, restriction);
        if (solution is { Status: LinearStatus.Optimal, Point: { } point, Multipliers.Rows: var multipliers })
            MoveTo(point[..centre.Length], multipliers);
        return solution;
    }

    private static bool IsFinite(Tangent row) => double.IsFinite(row.Value) && row.Gradient.IsFinite();

    private void MoveTo(double[] point, double[] multipliers)
    {
        IsMoving = new Probe(centre, point).Displacement().Largest() > Settled * point.Largest();
        weights = multipliers[0] > 0 ? Array.ConvertAll(multipliers, weight => Math.Max(weight, 0)) : weights;
        centre = point;
        steps++;
    }

    /// <summary>
    /// One column of the Hessian of the Lagrangian, from a difference of gradients within the bounds.
    /// </summary>
    private async Task<double[]> CurvatureAsync(Tangent[] smooth, int variable, double upper)
    {
        var length = Difference * (centre.Largest() is > 0 and var size ? size : 1);
        double[] moved = [.. centre];
        moved[variable] += moved[variable] + length <= upper ? length : -length;
        var there = await relaxation.SmoothPartsAsync(moved, cancellation);
        var column = new double[centre.Length];
        var change = new SparseSum(centre.Length);
        for (var row = 0; row < rows; row++)
        {
            change.Add(there[row].Gradient, 1);
            change.Add(smooth[row].Gradient, -1);
            change.Take().AddTo(column, weights[row] / (moved[variable] - centre[variable]));
        }

        return column;
    }

    /// <summary>The measured block as a matrix. Its product with the centre is taken off the cost.</summary>
    private SparseMatrix Symmetric(double[][] block, int[] moving, double[] cost)
    {
        var columns = new SparseVector[centre.Length];
        Array.Fill(columns, SparseVector.Empty);
        for (var k = 0; k < block.Length; k++)
        {
            var column = new double[centre.Length];
            for (var i = 0; i < block.Length; i++)
                column[moving[i]] = (block[k][i] + block[i][k]) / 2;
            column[moving[k]] = (1 + Lift) * Math.Max(column[moving[k]], 0);
            cost[moving[k]] -= Dense.Dot(column, centre);
            columns[moving[k]] = SparseVector.Of(column);
        }

        return SparseMatrix.OfRows(columns, centre.Length);
    }
}
