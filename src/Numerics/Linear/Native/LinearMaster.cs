using CompositeOpt.Numerics.Algebra;
using CompositeOpt.Numerics.Quadratic;

namespace CompositeOpt.Numerics.Linear.Native;

/// <summary>
/// Solves a master problem without its quadratic term, which is the linear program that bounds a convex problem below.
/// </summary>
internal static class LinearMaster
{
    /// <summary>The solution; null if the program is unbounded or was not solved.</summary>
    public static QuadraticSolution? Solve(QuadraticProgram master, CancellationToken cancellation)
    {
        var n = master.Cost.Length;
        var epigraphs = master.EpigraphCost.Length;
        List<(int, int, double)> entries = [];
        var (lower, upper) = (new double[master.Rows.Count], new double[master.Rows.Count]);
        for (var i = 0; i < lower.Length; i++)
        {
            var row = master.Rows[i];
            (lower[i], upper[i]) = (row.Lower, row.Upper);
            Add(i, row.Slope, 0);
            Add(i, row.Epigraph, n);
        }

        var program = new LinearProgram(
            Cost: [.. master.Cost, .. master.EpigraphCost],
            Lower: [.. master.Lower, .. SlopeArithmetic.Filled(epigraphs, double.NegativeInfinity)],
            Upper: [.. master.Upper, .. SlopeArithmetic.Filled(epigraphs, double.PositiveInfinity)],
            Matrix: SparseMatrix.Of(lower.Length, n + epigraphs, entries),
            RowLower: lower,
            RowUpper: upper);
        var solution = NativeSolvers.Default.Solve(program, null, cancellation);
        if (solution.Status != LinearStatus.Optimal)
            return null;

        // A dual is negative on an upper side, where a master problem's multiplier is positive.
        var multipliers = Array.ConvertAll(solution.Duals, dual => -dual);
        return new QuadraticSolution(QuadraticStatus.Solved, solution.Point[..n], solution.Point[n..], multipliers, []);

        void Add(int row, SparseVector vector, int firstColumn)
        {
            for (var k = 0; k < vector.Indices.Length; k++)
            {
                if (vector.Values[k] != 0)
                    entries.Add((row, firstColumn + vector.Indices[k], vector.Values[k]));
            }
        }
    }
}
