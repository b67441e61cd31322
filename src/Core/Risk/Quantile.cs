using System.Numerics;

namespace CompositeOpt.Core.Risk;

/// <summary>The outcome at which an upper tail begins, with the scenarios beyond it and those tied at it.</summary>
internal sealed record Quantile(double Value, Share Above, Share At)
{
    private const int SampleSize = 512;

    /// <summary>The stride, a power of two, that samples a few hundred of so many outcomes.</summary>
    public static long StrideFor(double count) =>
        count <= 4 * SampleSize ? 1 : (long)BitOperations.RoundUpToPowerOf2((ulong)(count / (2 * SampleSize)));

    /// <summary>
    /// Finds the largest outcome with at least <paramref name="tail"/> of the probability at or above it, or the least outcome if
    /// there is not that much. As in Floyd and Rivest's selection, a sample suggests a narrow interval, and one scan checks it
    /// and samples it more finely, until the sample is all that the interval holds.
    /// </summary>
    public static async Task<Quantile> FindAsync(IOutcomes outcomes, double tail)
    {
        var summary = outcomes.Summary;
        var (floor, ceiling, sample) = (summary.Least, summary.Largest, summary.Sample);
        var (beyond, inside) = (default(Share), new Share(double.NaN, summary.Count));
        while (sample.Stride > 1)
        {
            var (lower, upper, expected) = Narrow(sample, tail - beyond.Mass, floor, ceiling);
            var stride = Math.Min(StrideFor(Math.Min(expected, inside.Count)), sample.Stride / 2);
            var found = await outcomes.BracketAsync(lower, upper, stride);
            var fromUpper = found.Above + found.AtUpper;
            var aboveLower = lower < upper ? fromUpper + found.Inside : found.Above;

            // From the top down: the quantile is above the interval, at its upper end, inside it, at its lower end, or below it.
            if (found.Above.Mass >= tail && upper < ceiling)
                (floor, sample) = (upper, Resample(sample));
            else if (fromUpper.Mass >= tail)
                return new Quantile(upper, found.Above, found.AtUpper);
            else if (aboveLower.Mass >= tail)
                (floor, ceiling, beyond, inside, sample) = (lower, upper, fromUpper, found.Inside, found.Sample);
            else if ((aboveLower + found.AtLower).Mass >= tail || lower == floor)
                return new Quantile(lower, aboveLower, found.AtLower);
            else
                (ceiling, sample) = (lower, Resample(sample));
        }

        return Select(sample, beyond, tail);
    }

    // A sample that has misled is not asked again: the next scan covers all that is left.
    private static OutcomeSample Resample(OutcomeSample misleading) => new([], [], 2 * misleading.Stride);

    /// <summary>
    /// An interval of three standard errors about the sample's own quantile, and how many outcomes it may hold.
    /// </summary>
    private static (double Lower, double Upper, double Count) Narrow(
        OutcomeSample sample, double tail, double floor, double ceiling)
    {
        var (count, mass) = (sample.Values.Length, 0.0);
        if (count == 0)
            return (floor, ceiling, (double)SampleSize * sample.Stride);
        foreach (var probability in sample.Probabilities)
            mass += probability;

        var rank = Math.Clamp(tail / sample.Stride / mass, 0, 1) * count;
        var margin = 2 + (3 * Math.Sqrt(Math.Min(rank, count - rank) + 1));
        double At(double place) => Select(sample, default, place / count * mass).Value;
        var lower = rank + margin >= count ? floor : At(rank + margin);
        var upper = rank - margin <= 0 ? ceiling : At(rank - margin);
        return (lower, upper, (Math.Min(rank + margin, count) - Math.Max(rank - margin, 0) + 1) * sample.Stride);
    }

    /// <summary>Hoare's selection by probability, among outcomes that are all at hand.</summary>
    public static Quantile Select(OutcomeSample all, Share above, double tail)
    {
        var (values, probabilities) = ((double[])all.Values.Clone(), (double[])all.Probabilities.Clone());
        var count = values.Length;
        while (true)
        {
            var (first, middle, last) = (values[0], values[count / 2], values[count - 1]);
            var pivot = Math.Max(Math.Min(first, middle), Math.Min(Math.Max(first, middle), last));
            var (higher, tied) = (default(Share), default(Share));
            for (var i = 0; i < count; i++)
            {
                var (isHigher, isTied) = (values[i] > pivot ? 1 : 0, values[i] == pivot ? 1 : 0);
                higher += new Share(isHigher * probabilities[i], isHigher);
                tied += new Share(isTied * probabilities[i], isTied);
            }

            // The side of the pivot on which the search goes on. No loop branches on the outcomes, which come in no order.
            var side = higher.Count > 0 && (above + higher).Mass >= tail ? 1 : -1;
            if (side < 0 && ((above + higher + tied).Mass >= tail || (higher + tied).Count == count))
                return new Quantile(pivot, above + higher, tied);

            var kept = 0;
            for (var i = 0; i < count; i++)
            {
                var value = values[i];
                (values[kept], probabilities[kept]) = (value, probabilities[i]);
                kept += side * value > side * pivot ? 1 : 0;
            }

            (above, count) = (side < 0 ? above + higher + tied : above, kept);
        }
    }
}
