using CompositeOpt.Numerics.Algebra;

namespace CompositeOpt.Core.Oracles;

/// <summary>
/// Lets a step end on a bound from which a cost rises vertically, as x^0.6 does from 0. Such a point is a minimum in
/// that variable, and any steep finite slope says the same to the master problem.
/// </summary>
internal sealed class SteepEdgeOracle(ICompositeOracle inner) : OracleExtension(inner, inner.Shape)
{
    /// <summary>
    /// The stand-in slope is so many times the row's largest finite one, so no step leaves the bound.
    /// </summary>
    private const double Steepness = 1e4;

    protected override Tangent[] Extend(Tangent[] smooth, double[] point, Approximation approximation) =>
        Array.TrueForAll(smooth, row => row.Gradient.IsFinite())
            ? smooth
            : [.. smooth.Select((part, row) => Shape.Rows[row] == RowKind.Equality ? part : Capped(part, point))];

    private Tangent Capped(Tangent part, double[] point)
    {
        var cap = Steepness * part.Gradient.Values.Where(double.IsFinite).Append(part.Value).Append(1).Max(Math.Abs);
        double Entry(double slope, int j) =>
            double.IsInfinity(slope) && point[j] == (slope > 0 ? Shape.Region.Lower : Shape.Region.Upper)[j]
                ? Math.CopySign(cap, slope)
                : slope;
        double[] capped = [.. part.Gradient.Values.Zip(part.Gradient.Indices, Entry)];
        return part with { Gradient = part.Gradient with { Values = capped } };
    }
}
