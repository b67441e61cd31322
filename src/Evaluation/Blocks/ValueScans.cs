using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using CompositeOpt.Core.Risk;

namespace CompositeOpt.Evaluation.Blocks;

/// <summary>Passes over the values of one chunk. Without probabilities, each scenario has weight 1.</summary>
internal static class ValueScans
{
    /// <summary>The number of entries that <see cref="Bracket"/> adds to.</summary>
    public const int BracketWidth = 8;

    /// <summary>The least and the largest value, or two NaNs if any value is not finite.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static (double Least, double Largest) Extremes(ReadOnlySpan<double> values)
    {
        var vectors = MemoryMarshal.Cast<double, Vector<double>>(values);
        var (low, high, poison) =
            (new Vector<double>(double.PositiveInfinity), new Vector<double>(double.NegativeInfinity), Vector<double>.Zero);
        foreach (var vector in vectors)
            (low, high, poison) = (Vector.MinNative(low, vector), Vector.MaxNative(high, vector), poison | (vector - vector));

        var (least, largest, isFinite) = (double.PositiveInfinity, double.NegativeInfinity, poison == Vector<double>.Zero);
        for (var lane = 0; lane < Vector<double>.Count; lane++)
            (least, largest) = (Math.Min(least, low[lane]), Math.Max(largest, high[lane]));
        foreach (var value in values[(vectors.Length * Vector<double>.Count)..])
            (least, largest, isFinite) = (Math.Min(least, value), Math.Max(largest, value), isFinite && double.IsFinite(value));
        return isFinite ? (least + 0.0, largest + 0.0) : (double.NaN, double.NaN);
    }

    /// <summary>
    /// The positions of the values that are at least the threshold, or NaN, written into <paramref name="positions"/>.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static ReadOnlySpan<int> NotBelow(ReadOnlySpan<double> values, double threshold, Span<int> positions)
    {
        // Comparisons are gathered as the bits of a word, so that a branch is missed once for a word and not once for a find.
        const int Word = 64, Lanes = 4;
        var (limit, found, first) = (Vector256.Create(threshold), 0, 0);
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
    /// Appends the value and the weight of each listed scenario that lies strictly inside an interval, and whose position is the
    /// phase plus a multiple of the stride, a power of two.
    /// </summary>
    public static void SampleInside(
        ReadOnlySpan<double> values, ReadOnlySpan<double> weights, ReadOnlySpan<int> positions, long phase, long stride,
        double lower, double upper, List<double> sample)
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
    /// Adds the weight and the number of the listed values above, at the top of, inside, and at the bottom of an interval.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Bracket(
        ReadOnlySpan<double> values, ReadOnlySpan<double> weights, ReadOnlySpan<int> positions, double lower, double upper,
        Span<double> sums)
    {
        foreach (var i in positions)
        {
            var value = values[i];
            var part = 2 * ((value <= upper ? 1 : 0) + (value < upper ? 1 : 0) + (value < upper & value == lower ? 1 : 0));
            sums[part] += weights.IsEmpty ? 1 : weights[i];
            sums[part + 1]++;
        }
    }

    /// <summary>Adds Σq, Σq·u and Σq·u² over the listed values, for u = v − Top.</summary>
    public static void Moments(
        ReadOnlySpan<double> values, ReadOnlySpan<double> weights, ReadOnlySpan<int> positions, Density density,
        Span<double> sums)
    {
        foreach (var i in positions)
        {
            var (weight, offset) = (density.Of(values[i]) * (weights.IsEmpty ? 1 : weights[i]), values[i] - density.Top);
            sums[0] += weight;
            sums[1] += weight * offset;
            sums[2] += weight * offset * offset;
        }
    }

    public static double[] ToParameters(this Density density) =>
        [density.Threshold, density.At, density.Above, density.Slope, density.Rate, density.Top, density.AtTop,
            .. density.Weights ?? []];

    public static Density ToDensity(this double[] p) => new()
    {
        Threshold = p[0],
        At = p[1],
        Above = p[2],
        Slope = p[3],
        Rate = p[4],
        Top = p[5],
        AtTop = p[6],
        Weights = p.Length > 7 ? p[7..] : null,
    };
}
