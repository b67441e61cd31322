using CompositeOpt.Numerics.Algebra;

namespace CompositeOpt.Numerics.Programs;

/// <summary>
/// Recognises in a diverging iterate a ray that shows the program to be infeasible, or unbounded. Each row and column
/// is judged by its own terms, so a solution that is merely far away is not taken for a ray.
/// </summary>
internal sealed class Rays(ScaledProgram program, InteriorIterate at)
{
    /// <summary>A ray is looked for once the values, or the multipliers, are this large beside the data.</summary>
    private const double Diverging = 1e6;

    /// <summary>A sum has cancelled if it is below this share of its terms.</summary>
    private const double Cancelled = 1e-10;

    /// <summary>What a ray gains must be this share of its terms, to be clear of what counts as cancelled.</summary>
    private const double LeastGain = 1e-8;

    /// <summary>Entries below one of these shares of the largest may be those that have stayed bounded.</summary>
    private static readonly double[] BoundedShares = [1e-11, 1e-8, 1e-5];

    /// <summary>Whether the multipliers combine the rows into one that no point within the bounds meets.</summary>
    public bool ShowInfeasible() => at.DualSize >= Diverging
        && Array.Exists(BoundedShares, share => Contradicts(RayOf(program.ColumnCount, program.NodeCount, share)));

    /// <summary>Whether the values are a direction of descent that no side stops and no curvature bends.</summary>
    public bool ShowUnbounded() => at.PrimalSize >= Diverging
        && Array.Exists(BoundedShares, share => Descends(RayOf(0, program.ColumnCount, share)));

    private double[] RayOf(int first, int end, double share)
    {
        var point = at.Now.Point;
        var least = share * Dense.Largest(point.AsSpan(first..end));
        var ray = new double[point.Length];
        for (var node = first; node < end; node++)
            ray[node] = Math.Abs(point[node]) < least ? 0 : point[node];
        return ray;
    }

    private double SideTowards(int node, double direction) => direction > 0 ? program.Upper[node] : program.Lower[node];

    private bool Contradicts(double[] ray)
    {
        var residuals = Residuals.OfRay(program, ray);
        double level = 0, terms = 0;
        for (var node = 0; node < ray.Length; node++)
        {
            var isColumn = node < program.ColumnCount;
            var multiplier = !isColumn ? ray[node] : HasCancelled(residuals, node) ? 0 : -residuals.Sums[node];
            var term = multiplier == 0 ? 0 : multiplier * SideTowards(node, multiplier);
            level += term;
            terms += Math.Abs(term);
        }

        return level < -LeastGain * terms;
    }

    private bool Descends(double[] ray)
    {
        double slope = 0, terms = 0;
        for (var node = 0; node < program.ColumnCount; node++)
        {
            if (double.IsFinite(SideTowards(node, ray[node])))
                ray[node] = 0;
            slope += program.Cost[node] * ray[node];
            terms += Math.Abs(program.Cost[node] * ray[node]);
        }

        var residuals = Residuals.OfRay(program, ray);
        for (var node = 0; node < ray.Length; node++)
        {
            var isOpen = node >= program.ColumnCount && double.IsInfinity(SideTowards(node, residuals.Sums[node]));
            if (!isOpen && !HasCancelled(residuals, node))
                return false;
        }

        return slope < -LeastGain * terms;
    }

    private static bool HasCancelled(Residuals residuals, int node) =>
        Math.Abs(residuals.Sums[node]) <= Cancelled * residuals.Sizes[node];
}
