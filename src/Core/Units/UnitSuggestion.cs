using CompositeOpt.Core.Oracles;

namespace CompositeOpt.Core.Units;

/// <summary>
/// Two opinions on each variable's unit. The user's bounds, start and way of writing usually show the better one, as
/// slopes at one point are partly accident. So the user's stands unless the coefficients contradict it grossly.
/// </summary>
internal sealed class UnitSuggestion
{
    /// <summary>Two units that differ by more than this factor contradict each other.</summary>
    private const double Gross = 100;

    /// <summary>Bounds that are wider than this many times a variable's size only stand for "none".</summary>
    private const double Vast = 1e4;

    /// <summary>A width below this part of a variable's size is the rounding of 0.</summary>
    private const double Negligible = 1e-9;

    /// <param name="point">The point at which the rows were linearised.</param>
    /// <param name="region">X, whose rows count too.</param>
    /// <param name="rows">The other rows; null to do without the coefficients.</param>
    /// <param name="least">Units that earlier steps have shown to be needed, if any.</param>
    public UnitSuggestion(double[] point, Polyhedron region, IEnumerable<Coefficients>? rows, double[]? least = null)
    {
        var sizes = Array.ConvertAll(point, Math.Abs);
        var widths = new double[point.Length];
        for (var j = 0; j < widths.Length; j++)
        {
            var width = region.ImpliedUpper[j] - region.ImpliedLower[j];
            widths[j] = width > Negligible * sizes[j] ? width : 0;
        }

        var balanced = rows is null
            ? new double[point.Length]
            : Equilibration.Units([.. rows, .. region.Rows.Select(row => Coefficients.Of(row, point))], widths, sizes);
        Cautious = Natural(sizes, widths, balanced);
        FillGaps(Cautious, balanced);
        Bold = new double[point.Length];
        for (var j = 0; j < point.Length; j++)
        {
            if (least is not null)
                Cautious[j] = Math.Max(least[j], Math.Min(sizes[j], widths[j]));
            var wanted = Math.Min(balanced[j], widths[j]);
            Bold[j] = wanted > Gross * Cautious[j] ? wanted : Cautious[j];
        }
    }

    /// <summary>The user's units, lowered where the coefficients are far too steep for them.</summary>
    public double[] Cautious { get; }

    /// <summary>The same, and also raised where the coefficients are far too flat, which curvature may belie.</summary>
    public double[] Bold { get; }

    /// <summary>Whether bounds this wide lie so far beyond a variable's size that they only stand for "none".</summary>
    public static bool IsVast(double width, double size) => !(width <= Vast * size);

    /// <summary>The width of the bounds, or else the size of the point; 0 where neither says anything.</summary>
    private static double[] Natural(double[] sizes, double[] widths, double[] balanced)
    {
        var units = new double[sizes.Length];
        for (var j = 0; j < units.Length; j++)
        {
            var modest = balanced[j] > 0 ? Math.Min(balanced[j], 1) : 1;
            if (widths[j] > 0 && !IsVast(widths[j], Math.Max(sizes[j], modest)))
                units[j] = widths[j];
            else if (sizes[j] > (balanced[j] > 0 ? balanced[j] / Vast : Negligible))
                units[j] = sizes[j];
        }

        return units;
    }

    /// <summary>The variables without a unit share the typical one, or else each takes its equilibrated one.</summary>
    private static void FillGaps(double[] units, double[] balanced)
    {
        List<double> known = [], wanted = [];
        for (var j = 0; j < units.Length; j++)
        {
            if (units[j] > 0)
                known.Add(units[j]);
            else if (balanced[j] > 0)
                wanted.Add(balanced[j]);
        }

        var typical = known.Count > 0 ? Math.Max(Equilibration.LowerMedian(known), 1) : 1;
        var median = wanted.Count > 0 ? Equilibration.LowerMedian(wanted) : typical;
        if (Gross * median < typical)
            typical = median;
        for (var j = 0; j < units.Length; j++)
        {
            if (units[j] == 0)
                units[j] = balanced[j] > 0 && Gross * balanced[j] < typical ? balanced[j] : typical;
        }
    }
}
