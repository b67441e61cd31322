using CompositeOpt.Core.Oracles;
using CompositeOpt.Numerics.Algebra;
using CompositeOpt.Numerics.Linear;
using CompositeOpt.Numerics.Linear.Native;
using CompositeOpt.Numerics.Quadratic;

namespace CompositeOpt.Core.Master;

/// <summary>An attempt to meet the rows of a polyhedron, which nobody has checked.</summary>
/// <param name="Point">The point that came closest.</param>
/// <param name="IsFound">Whether the solver believes that it meets them.</param>
/// <param name="Multipliers">If not, a weight for each row, by which they may contradict each other.</param>
internal sealed record ProjectionAttempt(double[] Point, bool IsFound, double[] Multipliers);

/// <summary>Moves a point that is within the bounds of a polyhedron onto its rows.</summary>
internal sealed class Projection(Polyhedron region, double[] point, double[] units, CancellationToken cancellation)
{
    private readonly List<QuadraticRow> rows = [.. region.Rows.Select(row => Polyhedron.OnStep(row, point, units))];

    /// <summary>The nearest point, by quadratic programming.</summary>
    public ProjectionAttempt Nearest()
    {
        if (rows.TrueForAll(row => row.Lower <= 0 && row.Upper >= 0))
            return new ProjectionAttempt(point, IsFound: true, []);

        var (lower, upper) = region.StepBounds(point, units);
        var program = new QuadraticProgram
        {
            Diagonal = SlopeArithmetic.Filled(point.Length, 1),
            Cost = new double[point.Length],
            EpigraphCost = [],
            Lower = lower,
            Upper = upper,
            Rows = rows,
        };
        var solution = QuadraticSolver.Solve(program, cancellation);

        // A point that meets the rows will do, even if rounding leaves it in doubt whether that is the nearest.
        var isFound = solution.Status == QuadraticStatus.Inaccurate
            ? program.Violation(solution.Step) <= QuadraticProgram.Feasibility
            : solution.Status == QuadraticStatus.Solved;
        return Attempt(solution.Step, isFound, solution.RowMultipliers);
    }

    /// <summary>A point with the least total violation, by the simplex method; null if that fails.</summary>
    public ProjectionAttempt? LeastViolated()
    {
        List<(int, int, double)> entries = [];
        for (var i = 0; i < rows.Count; i++)
        {
            var (indices, values) = rows[i].Slope;
            for (var k = 0; k < indices.Length; k++)
            {
                if (values[k] != 0)
                    entries.Add((i, indices[k], values[k]));
            }
        }

        var (lower, upper) = region.StepBounds(point, units);
        var matrix = SparseMatrix.Of(rows.Count, point.Length, entries);
        double[] rowLower = [.. rows.Select(row => row.Lower)], rowUpper = [.. rows.Select(row => row.Upper)];
        var program = new LinearProgram(new double[point.Length], lower, upper, matrix, rowLower, rowUpper);
        var solution = NativeSolvers.Default.Solve(program.Elastic(), cancellation: cancellation);
        if (solution.Status != LinearStatus.Optimal)
            return null;

        // A dual is negative on an upper side, where a multiplier is positive.
        var multipliers = Array.ConvertAll(solution.Duals, dual => -dual);
        return Attempt(solution.Point[..point.Length], solution.Objective <= NativeSolvers.Tolerance, multipliers);
    }

    private ProjectionAttempt Attempt(double[] step, bool isFound, double[] scaled)
    {
        var multipliers = new double[rows.Count];
        for (var i = 0; i < multipliers.Length; i++)
            multipliers[i] = scaled[i] / Polyhedron.UnitOf(region.Rows[i].Slope, units);
        return new ProjectionAttempt(region.Advance(point, units, step), isFound, multipliers);
    }
}
