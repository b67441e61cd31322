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
    /// there is not that much. As in Floyd and Rivest's selection, a sample suggests a narrow interval, and one scan checks it and
    /// samples it more finely, until the sample is all that the interval holds.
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
            var (fromUpper, aboveLower) = (found.Above + found.AtUpper, lower < upper ? found.Above + found.AtUpper + found.Inside : found.Above);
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

    private static (double Lower, double Upper, double Count) Narrow(OutcomeSample sample, double tail, double floor, double ceiling)
    {
        var (values, position, _) = SortAndLocate(sample, tail / sample.Stride);
        if (values.Length == 0)
            return (floor, ceiling, (double)SampleSize * sample.Stride);

        var margin = 2 + (int)(3 * Math.Sqrt(Math.Min(position + 1, values.Length - position)));
        var (low, high) = (position - margin, position + margin);
        return (low < 0 ? floor : values[low], high >= values.Length ? ceiling : values[high],
            (double)(Math.Min(high, values.Length) - Math.Max(low, -1)) * sample.Stride);
    }

    private static Quantile Select(OutcomeSample all, Share beyond, double tail)
    {
        var (values, position, probabilities) = SortAndLocate(all, tail - beyond.Mass);
        var (above, at) = (default(Share), default(Share));
        for (var i = values.Length - 1; i >= 0 && values[i] >= values[position]; i--)
        {
            if (values[i] > values[position])
                above += new Share(probabilities[i], 1);
            else
                at += new Share(probabilities[i], 1);
        }

        return new Quantile(values[position], beyond + above, at);
    }

    /// <summary>The sample in rising order, and the position down to which its probability first reaches the tail's.</summary>
    private static (double[] Values, int Position, double[] Probabilities) SortAndLocate(OutcomeSample sample, double tail)
    {
        var (values, probabilities) = ((double[])sample.Values.Clone(), (double[])sample.Probabilities.Clone());
        Array.Sort(values, probabilities);
        var position = values.Length - 1;
        for (double mass = 0; position > 0 && (mass += probabilities[position]) < tail;)
            position--;
        return (values, position, probabilities);
    }
}
