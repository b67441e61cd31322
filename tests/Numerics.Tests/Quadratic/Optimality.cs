using CompositeOpt.Numerics.Algebra;
using CompositeOpt.Numerics.Quadratic;

namespace CompositeOpt.Numerics.Tests.Quadratic;

/// <summary>
/// The KKT conditions, written out apart from the solver. Each error is relative to the terms that it is summed from.
/// </summary>
internal static class Optimality
{
    /// <summary>
    /// An interior point's complementarity is weighed by each multiplier's share; a vertex's must hold outright.
    /// </summary>
    public static (double Stationarity, double Feasibility, double Complementarity) Errors(
        QuadraticProgram program, QuadraticSolution solution, bool interior = false)
    {
        var (d, r) = (solution.Step, solution.Epigraph);
        var n = d.Length;
        double[] gradient = [.. program.Cost, .. program.EpigraphCost];
        double[] size = [.. gradient.Select(Math.Abs)];
        void Add(int j, double term)
        {
            gradient[j] += term;
            size[j] += Math.Abs(term);
        }

        for (var j = 0; j < n; j++)
        {
            Add(j, program.Diagonal[j] * d[j]);
            for (var k = 0; k < n && program.Curvature is not null; k++)
                Add(j, program.Curvature.ToDense()[j * n + k] * d[k]);
        }

        var rows = RowsAndBounds(program);
        double[] multipliers = [.. solution.RowMultipliers, .. solution.BoundMultipliers];
        foreach (var (row, multiplier) in rows.Zip(multipliers))
        {
            foreach (var (j, entry) in Entries(row, n))
                Add(j, multiplier * entry);
        }

        // A step is known no better than the rounding of the data allows: that of the gradient, over the curvature, or
        // of the levels.
        var force = size[..n].Max();
        var length = d.Concat(r).Max(Math.Abs) + 1e-6 * Math.Min(1, force / program.Diagonal.Min());
        double feasibility = 0, complementarity = 0;
        foreach (var (row, multiplier) in rows.Zip(multipliers))
        {
            var value = row.Slope.Dot(d) + row.Epigraph.Dot(r);
            var scale = Entries(row, n).Sum(entry => Math.Abs(entry.Value)) * length + 1e-300;
            feasibility = Math.Max(feasibility, Math.Max(value - row.Upper, row.Lower - value) / scale);
            if (multiplier == 0)
                continue;
            var push = Entries(row, n).Sum(entry => Math.Abs(multiplier * entry.Value));
            var weight = interior ? push / (force + 1e-300) : 1;
            var slack = Math.Abs(value - (multiplier > 0 ? row.Upper : row.Lower));
            complementarity = Math.Max(complementarity, Math.Min(1, weight) * slack / scale);
        }

        var stationarity = gradient.Select((entry, j) => Math.Abs(entry) / (Math.Max(force, size[j]) + 1e-300)).Max();
        return (stationarity, feasibility, complementarity);
    }

    /// <summary>Whether the multiples of the rows cancel while those of their sides sum to less than zero.</summary>
    public static bool ProvesInfeasibility(QuadraticProgram program, QuadraticSolution solution)
    {
        var sum = new double[program.Cost.Length + program.EpigraphCost.Length];
        double sides = 0;
        double[] multipliers = [.. solution.RowMultipliers, .. solution.BoundMultipliers];
        foreach (var (row, multiplier) in RowsAndBounds(program).Zip(multipliers))
        {
            foreach (var (j, entry) in Entries(row, program.Cost.Length))
                sum[j] += multiplier * entry;
            sides += multiplier == 0 ? 0 : multiplier * (multiplier > 0 ? row.Upper : row.Lower);
        }

        return sides < 0 && sum.Max(Math.Abs) <= -1e-6 * sides;
    }

    private static List<QuadraticRow> RowsAndBounds(QuadraticProgram program)
    {
        QuadraticRow Bounds(int j) => new(new([j], [1]), SparseVector.Empty, program.Lower[j], program.Upper[j]);
        return [.. program.Rows, .. Enumerable.Range(0, program.Cost.Length).Select(Bounds)];
    }

    private static IEnumerable<(int Index, double Value)> Entries(QuadraticRow row, int n)
    {
        var ofEpigraph = row.Epigraph.Indices.Select(i => n + i).Zip(row.Epigraph.Values);
        return row.Slope.Indices.Zip(row.Slope.Values).Concat(ofEpigraph);
    }
}
