using System.Runtime.CompilerServices;

namespace CompositeOpt.Evaluation.Lifting;

/// <summary>Where each scenario of a template lies at a point, among the kinks and the edges of the tails.</summary>
internal sealed class Sides
{
    /// <summary>A prime with well-mixed bits, that of the 64-bit FNV hash.</summary>
    private const ulong Multiplier = 0x100000001B3;

    /// <summary>A key keeps so many bits, as it travels in a double.</summary>
    private const int KeyBits = 52;

    /// <summary>A quantile is estimated from no more outcomes than this, as it only guides a choice.</summary>
    private const int LargestSample = 1 << 14;

    /// <param name="template">The template.</param>
    /// <param name="scan">For each scenario, the <see cref="Width"/> numbers that the blocks found.</param>
    /// <param name="shared">The shared variables; null to take each tail's edge from the outcomes themselves.</param>
    public Sides(Template template, double[] scan, double[]? shared)
    {
        var width = Width(template);
        Keys = new long[scan.Length / width];
        Margins = new double[Keys.Length];
        Values = Column(scan, width, 0);
        var thresholds = new double[template.Outcomes.Count];
        foreach (var (k, (_, threshold, tail)) in template.Outcomes.Index())
        {
            thresholds[k] = threshold is not { } variable ? double.NegativeInfinity
                : shared?[variable] ?? Quantile(Column(scan, width, k), 1 - tail);
        }

        Classify(scan, width, thresholds);
    }

    /// <summary>Scenarios with the same key lie on the same side of everything that matters.</summary>
    public long[] Keys { get; }

    /// <summary>How far each is from changing sides.</summary>
    public double[] Margins { get; }

    /// <summary>The first outcome of each.</summary>
    public double[] Values { get; }

    /// <summary>The numbers for each scenario: its outcomes, and then a key and a margin if it has kinks.</summary>
    public static int Width(Template template) =>
        template.Outcomes.Count + (template.Kinks.Count + template.Costs.Count > 0 ? 2 : 0);

    /// <summary>
    /// A key that also depends on one more choice. Keys that collide cost a refinement, but no verdict.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static long Mix(long key, long choice)
    {
        var mixed = unchecked((ulong)(key ^ choice ^ (choice >> 32)) * Multiplier) + 1;
        return (long)((mixed ^ (mixed >> KeyBits)) & ((1UL << KeyBits) - 1));
    }

    /// <summary>About the value below which a given share of some lie.</summary>
    public static double Quantile(ReadOnlySpan<double> values, double share)
    {
        var sample = new double[Math.Min(values.Length, LargestSample)];
        for (var k = 0; k < sample.Length; k++)
            sample[k] = values[(int)((long)k * values.Length / sample.Length)];
        Array.Sort(sample);
        return sample[Math.Min((int)(share * sample.Length), sample.Length - 1)];
    }

    private static double[] Column(double[] scan, int width, int column)
    {
        var values = width == 1 ? scan : new double[scan.Length / width];
        for (var s = 0; s < values.Length && width > 1; s++)
            values[s] = scan[(s * width) + column];
        return values;
    }

    /// <summary>
    /// The kinks of a scenario matter only if it counts in some measure, and below every tail it does not.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Classify(double[] scan, int width, double[] thresholds)
    {
        for (var s = 0; s < Keys.Length; s++)
        {
            var numbers = scan.AsSpan(s * width, width);
            var key = 0L;
            var margin = double.PositiveInfinity;
            var counts = false;
            for (var k = 0; k < thresholds.Length; k++)
            {
                var isAbove = numbers[k] > thresholds[k];
                key = Mix(key, isAbove ? 1 : 0);
                margin = Math.Min(margin, Math.Abs(numbers[k] - thresholds[k]));
                counts |= isAbove;
            }

            var hasKinks = counts && width > thresholds.Length;
            Keys[s] = hasKinks ? Mix(key, (long)numbers[^2]) : key;
            Margins[s] = hasKinks ? Math.Min(margin, numbers[^1]) : margin;
        }
    }
}
