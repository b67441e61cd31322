using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using CompositeOpt.Core.Risk;

namespace CompositeOpt.Evaluation.Blocks;

/// <summary>Passes over the values of one chunk. Without probabilities, each scenario has weight 1.</summary>
internal static class ValueScans
{
    /// <summary>The least and the largest value, or two NaNs if any value is not finite.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static (double Least, double Largest) Extremes(ReadOnlySpan<double> values)
    {
        var vectors = MemoryMarshal.Cast<double, Vector<double>>(values);
        var low = new Vector<double>(double.PositiveInfinity);
        var high = new Vector<double>(double.NegativeInfinity);

        // v − v is 0 if v is finite, and else NaN.
        var differences = Vector<double>.Zero;
        foreach (var vector in vectors)
        {
            low = Vector.MinNative(low, vector);
            high = Vector.MaxNative(high, vector);
            differences |= vector - vector;
        }

        var least = double.PositiveInfinity;
        var largest = double.NegativeInfinity;
        var isFinite = differences == Vector<double>.Zero;
        for (var lane = 0; lane < Vector<double>.Count; lane++)
        {
            least = Math.Min(least, low[lane]);
            largest = Math.Max(largest, high[lane]);
        }

        foreach (var value in values[(vectors.Length * Vector<double>.Count)..])
        {
            least = Math.Min(least, value);
            largest = Math.Max(largest, value);
            isFinite &= double.IsFinite(value);
        }

        // Adding 0 turns −0 into 0, so that it does not matter which of the two a lane has kept.
        return isFinite ? (least + 0.0, largest + 0.0) : (double.NaN, double.NaN);
    }

    /// <summary>
    /// The positions of the values that are at least the threshold, or NaN, written into <paramref name="positions"/>.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static ReadOnlySpan<int> NotBelow(ReadOnlySpan<double> values, double threshold, Span<int> positions)
    {
        // Comparisons are gathered as the bits of a word, so a branch is missed once a word and not once a find.
        const int Word = 64, Lanes = 4;
        var limit = Vector256.Create(threshold);
        var found = 0;
        var first = 0;
        for (; first + Word <= values.Length; first += Word)
        {
            var vectors = MemoryMarshal.Cast<double, Vector256<double>>(values.Slice(first, Word));
            ulong below = 0;
            for (var at = 0; at < Word / Lanes; at++)
                below |= (ulong)Vector256.LessThan(vectors[at], limit).ExtractMostSignificantBits() << (Lanes * at);
            for (var rest = ~below; rest != 0; rest &= rest - 1)
                positions[found++] = first + BitOperations.TrailingZeroCount(rest);
        }

        for (; first < values.Length; first++)
        {
            positions[found] = first;
            found += values[first] < threshold ? 0 : 1;
        }

        return positions[..found];
    }

    /// <summary>
    /// Appends the value and the weight of each listed scenario that lies strictly inside an interval, and whose
    /// position is the phase plus a multiple of the stride, a power of two.
    /// </summary>
    public static void SampleInside(
        ReadOnlySpan<double> values, ReadOnlySpan<double> weights, ReadOnlySpan<int> positions,
        long phase, long stride, double lower, double upper, List<double> sample)
    {
        foreach (var i in positions)
        {
            if ((i & (stride - 1)) == phase & values[i] > lower & values[i] < upper)
            {
                sample.Add(values[i]);
                sample.Add(weights.IsEmpty ? 1 : weights[i]);
            }
        }
    }

    /// <summary>
    /// Adds the weight and the number of the listed values above, at the top of, inside, and at the bottom of an
    /// interval.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Bracket(
        ReadOnlySpan<double> values, ReadOnlySpan<double> weights, ReadOnlySpan<int> positions,
        double lower, double upper, Span<double> sums)
    {
        foreach (var i in positions)
        {
            var value = values[i];
            var isAtLower = value < upper & value == lower;
            var place = (value <= upper ? 1 : 0) + (value < upper ? 1 : 0) + (isAtLower ? 1 : 0);
            sums[2 * place] += weights.IsEmpty ? 1 : weights[i];
            sums[(2 * place) + 1]++;
        }
    }

    /// <summary>Adds Σq, Σq·u and Σq·u² over the listed values, for u = v − Top.</summary>
    public static void Moments(
        ReadOnlySpan<double> values, ReadOnlySpan<double> weights, ReadOnlySpan<int> positions, Density density,
        Span<double> sums)
    {
        foreach (var i in positions)
        {
            var weight = density.Of(values[i]) * (weights.IsEmpty ? 1 : weights[i]);
            var offset = values[i] - density.Top;
            sums[0] += weight;
            sums[1] += weight * offset;
            sums[2] += weight * offset * offset;
        }
    }
}
