using CompositeOpt.Core.Quadratic;
using CompositeOpt.Modeling.Linear.Native;

namespace CompositeOpt.Modeling.Linear;

/// <summary>
/// Solves a master problem without its quadratic term, which is the linear program that bounds a convex problem below.
/// </summary>
internal static class LinearMaster
{
    /// <summary>The solution; null if the program is unbounded or was not solved.</summary>
    public static QuadraticSolution? Solve(QuadraticProgram master)
    {
        var (n, epigraphs) = (master.Cost.Length, master.EpigraphCost.Length);
        List<(int, int, double)> entries = [];
        var (lower, upper) = (new double[master.Rows.Count], new double[master.Rows.Count]);
        for (var i = 0; i < lower.Length; i++)
        {
            var row = master.Rows[i];
            (lower[i], upper[i]) = (row.Lower, row.Upper);
            Add(i, row.Slope, 0);
            Add(i, row.Epigraph, n);
        }

        var free = new double[epigraphs];
        Array.Fill(free, double.PositiveInfinity);
        var solution = NativeSolvers.Default.Solve(new LinearProgram([.. master.Cost, .. master.EpigraphCost],
            [.. master.Lower, .. Array.ConvertAll(free, bound => -bound)], [.. master.Upper, .. free],
            SparseMatrix.Of(lower.Length, n + epigraphs, entries), lower, upper));
        return solution.Status != LinearStatus.Optimal ? null
            : new QuadraticSolution(QuadraticStatus.Solved, solution.Point[..n], solution.Point[n..],
                Array.ConvertAll(solution.Duals, dual => -dual), []);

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
