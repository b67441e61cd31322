using System.Numerics;

namespace CompositeOpt.Core.Risk;

/// <summary>The outcome at which an upper tail begins, with the scenarios beyond it and those tied at it.</summary>
internal sealed record Quantile(double Value, Share Above, Share At)
{
    /// <summary>
    /// A sample has from one to two times so many outcomes: enough to narrow the search tenfold, and cheap to send.
    /// </summary>
    private const int SampleSize = 512;

    /// <summary>The half-width of an interval, in standard errors of a rank, so that few samples mislead.</summary>
    private const double StandardErrors = 3;

    /// <summary>The ranks added to that, for the far tail, where a rank is not nearly normal.</summary>
    private const double SpareRanks = 2;

    /// <summary>
    /// Where probabilities differ by more than this factor, a rank says little of a tail's probability.
    /// </summary>
    private const double UnequalWeights = 1e4;

    /// <summary>The stride, a power of two, that samples a few hundred of so many outcomes.</summary>
    public static long StrideFor(double count) =>
        count <= 4 * SampleSize ? 1 : (long)BitOperations.RoundUpToPowerOf2((ulong)(count / (2 * SampleSize)));

    /// <summary>
    /// Finds the largest outcome with at least <paramref name="tail"/> of the probability at or above it, or the least
    /// outcome if there is not that much. As in Floyd and Rivest's selection, a sample suggests a narrow interval, and
    /// one scan checks it and samples it more finely, until the sample is all that the interval holds.
    /// </summary>
    public static async Task<Quantile> FindAsync(IOutcomes outcomes, double tail)
    {
        var summary = outcomes.Summary;
        var (floor, ceiling) = (summary.Least, summary.Largest);
        var sample = summary.Sample;
        var beyond = default(Share);
        double countInside = summary.Count;
        while (sample.Stride > 1)
        {
            var (lower, upper, expected) = Narrow(sample, tail - beyond.Mass, floor, ceiling);
            var stride = Math.Min(StrideFor(Math.Min(expected, countInside)), sample.Stride / 2);
            var found = await outcomes.BracketAsync(lower, upper, stride);
            var fromUpper = found.Above + found.AtUpper;
            var aboveLower = lower < upper ? fromUpper + found.Inside : found.Above;

            // From the top down: the quantile is above the interval, at its upper end, inside it, at its lower end, or
            // below it.
            if (found.Above.Mass >= tail && upper < ceiling)
            {
                floor = upper;
                sample = Resample(sample);
            }
            else if (fromUpper.Mass >= tail)
            {
                return new Quantile(upper, found.Above, found.AtUpper);
            }
            else if (aboveLower.Mass >= tail)
            {
                (floor, ceiling) = (lower, upper);
                beyond = fromUpper;
                countInside = found.Inside.Count;
                sample = found.Sample;
            }
            else if ((aboveLower + found.AtLower).Mass >= tail || lower == floor)
            {
                return new Quantile(lower, aboveLower, found.AtLower);
            }
            else
            {
                ceiling = lower;
                sample = Resample(sample);
            }
        }

        return Select(sample, beyond, tail);
    }

    // A sample that has misled is not asked again: the next scan covers all that is left.
    private static OutcomeSample Resample(OutcomeSample misleading) => new([], [], 2 * misleading.Stride);

    /// <summary>An interval about the sample's own quantile, and how many outcomes it may hold.</summary>
    private static (double Lower, double Upper, double Count) Narrow(
        OutcomeSample sample, double tail, double floor, double ceiling)
    {
        var count = sample.Values.Length;
        if (count == 0)
            return (floor, ceiling, (double)SampleSize * sample.Stride);

        double mass = 0, lightest = double.PositiveInfinity, heaviest = 0;
        foreach (var probability in sample.Probabilities)
        {
            mass += probability;
            lightest = double.MinNative(lightest, probability);
            heaviest = double.MaxNative(heaviest, probability);
        }

        if (heaviest > UnequalWeights * lightest)
            return NarrowByMass(sample, tail / sample.Stride, floor, ceiling);

        var rank = Math.Clamp(tail / sample.Stride / mass, 0, 1) * count;
        var margin = SpareRanks + (StandardErrors * Math.Sqrt(Math.Min(rank, count - rank) + 1));
        double At(double place) => Select(sample, default, place / count * mass).Value;
        var lower = rank + margin >= count ? floor : At(rank + margin);
        var upper = rank - margin <= 0 ? ceiling : At(rank - margin);
        return (lower, upper, (Math.Min(rank + margin, count) - Math.Max(rank - margin, 0) + 1) * sample.Stride);
    }

    /// <summary>The same, with the standard error of the probability in the sample's own tail.</summary>
    private static (double Lower, double Upper, double Count) NarrowByMass(
        OutcomeSample sample, double tail, double floor, double ceiling)
    {
        var edge = Select(sample, default, tail).Value;
        double squares = 0;
        for (var i = 0; i < sample.Values.Length; i++)
            squares += sample.Values[i] >= edge ? sample.Probabilities[i] * sample.Probabilities[i] : 0;

        var margin = StandardErrors * Math.Sqrt(squares);
        var low = Select(sample, default, tail + margin);
        var high = Select(sample, default, Math.Max(tail - margin, 0));
        var lower = (low.Above + low.At).Count == sample.Values.Length ? floor : low.Value;
        var upper = high.Above.Count == 0 ? ceiling : high.Value;
        return (lower, upper, (low.Above.Count - high.Above.Count + 1) * sample.Stride);
    }

    /// <summary>Hoare's selection by probability, among outcomes that are all at hand.</summary>
    public static Quantile Select(OutcomeSample all, Share above, double tail)
    {
        var values = (double[])all.Values.Clone();
        var probabilities = (double[])all.Probabilities.Clone();
        var count = values.Length;
        while (true)
        {
            var (first, middle, last) = (values[0], values[count / 2], values[count - 1]);
            var pivot = Math.Max(Math.Min(first, middle), Math.Min(Math.Max(first, middle), last));
            Share higher = default, tied = default;
            for (var i = 0; i < count; i++)
            {
                var isHigher = values[i] > pivot ? 1 : 0;
                var isTied = values[i] == pivot ? 1 : 0;
                higher += new Share(isHigher * probabilities[i], isHigher);
                tied += new Share(isTied * probabilities[i], isTied);
            }

            // The side of the pivot on which the search goes on. No loop branches on the outcomes, which come in no
            // order.
            var side = higher.Count > 0 && (above + higher).Mass >= tail ? 1 : -1;
            if (side < 0 && ((above + higher + tied).Mass >= tail || (higher + tied).Count == count))
                return new Quantile(pivot, above + higher, tied);

            var kept = 0;
            for (var i = 0; i < count; i++)
            {
                var value = values[i];
                values[kept] = value;
                probabilities[kept] = probabilities[i];
                kept += side * value > side * pivot ? 1 : 0;
            }

            count = kept;
            if (side < 0)
                above = above + higher + tied;
        }
    }
}
