using CompositeOpt.Core.Oracles;
using CompositeOpt.Numerics.Algebra;
using CompositeOpt.Numerics.Linear;
using CompositeOpt.Numerics.Programs;

namespace CompositeOpt.Core.Loop;

/// <summary>
/// The whole domains of the scenarios that have given the deepest feasibility cuts. A domain may have a vast number of
/// facets, of which each round of cuts finds a few, but one linear program in x and the scenario's own variables finds
/// a point within them all.
/// </summary>
/// <remarks>The point is only a suggestion. The oracle judges it, and only cuts can prove that there is none.</remarks>
internal sealed class HeldDomains
{
    /// <summary>A program with more entries than this takes longer than many rounds of cuts.</summary>
    private const int MostEntries = 200_000;

    private readonly List<LinearProgram> domains = [];
    private bool hasFailed;

    /// <summary>
    /// Holds one more domain, and gives the nearest point within all those and a polyhedron; null if none is found.
    /// </summary>
    public double[]? Enter(
        DomainCut[] cuts, Polyhedron region, double[] point, double[] units, CancellationToken cancellation)
    {
        if (hasFailed || domains.Sum(domain => domain.Matrix.Values.Length) > MostEntries)
            return null;
        var deepest = cuts.Where(cut => cut.Domain is not null).MaxBy(cut => cut.Value / Dense.Norm(cut.Slope.Values));
        if (deepest?.Domain!(point) is not { } added)
            return null;

        domains.Add(added);
        var solution = ProgramSolver.Solve(Nearest(region, point, units), null, cancellation);
        hasFailed = solution.Status != LinearStatus.Optimal;
        return hasFailed ? null : region.Clamp(solution.Point[..point.Length]);
    }

    /// <summary>
    /// The least sum of moves, in units. The columns are x, its rises, its falls, and each domain's own variables.
    /// </summary>
    private LinearProgram Nearest(Polyhedron region, double[] point, double[] units)
    {
        var n = point.Length;
        List<double> lower = [.. region.Lower, .. new double[2 * n]];
        List<double> upper = [.. region.Upper, .. SlopeArithmetic.Filled(2 * n, double.PositiveInfinity)];
        List<double> rowLower = [.. point], rowUpper = [.. point];
        List<(int, int, double)> entries = [];
        for (var j = 0; j < n; j++)
            entries.AddRange([(j, j, 1), (j, n + j, -units[j]), (j, (2 * n) + j, units[j])]);
        foreach (var row in region.Rows)
        {
            for (var k = 0; k < row.Slope.Indices.Length; k++)
                entries.Add((rowLower.Count, row.Slope.Indices[k], row.Slope.Values[k]));
            rowLower.Add(row.Lower);
            rowUpper.Add(row.Upper);
        }

        foreach (var domain in domains)
        {
            foreach (var (row, column, value) in domain.Matrix.Entries())
                entries.Add((rowLower.Count + row, column < n ? column : lower.Count + column - n, value));
            lower.AddRange(domain.Lower.AsSpan(n));
            upper.AddRange(domain.Upper.AsSpan(n));
            rowLower.AddRange(domain.RowLower);
            rowUpper.AddRange(domain.RowUpper);
        }

        var cost = new double[lower.Count];
        cost.AsSpan(n, 2 * n).Fill(1);
        var matrix = SparseMatrix.Of(rowLower.Count, lower.Count, entries);
        return new LinearProgram(cost, [.. lower], [.. upper], matrix, [.. rowLower], [.. rowUpper]);
    }
}
