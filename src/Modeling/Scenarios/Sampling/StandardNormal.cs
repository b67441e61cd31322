using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using CompositeOpt.Modeling.Expressions.Functions;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace CompositeOpt.Modeling.Scenarios.Sampling;

/// <summary>
/// The quantile of the standard normal distribution, by the rational functions of Wichura's Algorithm AS 241 (1988).
/// </summary>
internal static class StandardNormal
{
    // The algorithm's first approximation holds for probabilities within this distance of ½.
    private const double CentralWidth = 0.425;

    // A multiple of every vector width, and small enough for the stack.
    private const int Batch = 512;

    // The bits of a long.
    private const int MarksAtOnce = 64;

    private static readonly Vector<long> LaneBits = new([1L, 2, 4, 8, 16, 32, 64, 128]);

    /// <summary>Replaces probabilities in (0, 1) by their quantiles. They must fill whole SIMD vectors.</summary>
    public static void Quantiles(Span<double> values)
    {
        for (var done = 0; done < values.Length; done += Batch)
            QuantilesOfBatch(values.Slice(done, Math.Min(Batch, values.Length - done)));
    }

    // The tails need a logarithm and hold 15% of the draws, so they are gathered first and take only that share of
    // vectors.
    [MethodImpl(AggressiveOptimization)]
    private static void QuantilesOfBatch(Span<double> values)
    {
        Span<double> tails = stackalloc double[Batch + Vector<double>.Count];
        Span<short> places = stackalloc short[Batch];
        var count = 0;
        for (var first = 0; first < values.Length; first += MarksAtOnce)
        {
            var marks = MarkTails(values[first..Math.Min(first + MarksAtOnce, values.Length)]);
            for (; marks != 0; marks &= marks - 1)
            {
                var place = first + BitOperations.TrailingZeroCount(marks);
                tails[count] = values[place];
                places[count] = (short)place;
                count++;
            }
        }

        foreach (ref var vector in MemoryMarshal.Cast<double, Vector<double>>(values))
            vector = Central(vector - new Vector<double>(0.5));

        // Any probability in a tail will do to fill up the last vector.
        tails.Slice(count, Vector<double>.Count).Fill(0.01);
        InvertTails(MemoryMarshal.Cast<double, Vector<double>>(tails[..(count + Vector<double>.Count - 1)]));
        for (var i = 0; i < count; i++)
            values[places[i]] = tails[i];
    }

    /// <summary>A bit for each of up to 64 probabilities, set if it lies in a tail.</summary>
    [MethodImpl(AggressiveInlining)]
    private static long MarkTails(Span<double> values)
    {
        var marks = Vector<long>.Zero;
        var bits = LaneBits;
        foreach (var p in MemoryMarshal.Cast<double, Vector<double>>(values))
        {
            var distance = Vector.Abs(p - new Vector<double>(0.5));
            marks |= bits & Vector.GreaterThan(distance, new Vector<double>(CentralWidth));
            bits <<= Vector<double>.Count;
        }

        return Vector.Sum(marks);
    }

    [MethodImpl(AggressiveOptimization)]
    private static void InvertTails(Span<Vector<double>> tails)
    {
        foreach (ref var vector in tails)
            vector = Tail(vector);
    }

    [MethodImpl(AggressiveInlining)]
    private static Vector<double> Central(Vector<double> q)
    {
        var r = new Vector<double>(CentralWidth * CentralWidth) - (q * q);
        var numerator = Polynomial(r,
            3.387132872796366608, 133.14166789178437745, 1971.5909503065514427, 13731.693765509461125,
            45921.953931549871457, 67265.770927008700853, 33430.575583588128105, 2509.0809287301226727);
        var denominator = Polynomial(r,
            1, 42.313330701600911252, 687.1870074920579083, 5394.1960214247511077,
            21213.794301586595867, 39307.89580009271061, 28729.085735721942674, 5226.495278852545925);
        return q * numerator / denominator;
    }

    [MethodImpl(AggressiveInlining)]
    private static Vector<double> Tail(Vector<double> p)
    {
        var root = Vector.SquareRoot(-Logarithm.Of(Vector.MinNative(p, Vector<double>.One - p)));
        var r = root - new Vector<double>(1.6);
        var numerator = Polynomial(r,
            1.42343711074968357734, 4.6303378461565452959, 5.7694972214606914055, 3.64784832476320460504,
            1.27045825245236838258, 0.24178072517745061177, 0.0227238449892691845833, 7.7454501427834140764e-4);
        var denominator = Polynomial(r,
            1, 2.05319162663775882187, 1.6763848301838038494, 0.68976733498510000455,
            0.14810397642748007459, 0.0151986665636164571966, 5.475938084995344946e-4, 1.05075007164441684324e-9);
        var size = numerator / denominator;
        var isFar = Vector.GreaterThan(root, new Vector<double>(5));
        if (isFar != Vector<long>.Zero)
            size = Vector.ConditionalSelect(isFar, FarTail(root - new Vector<double>(5)), size);
        return Vector.CopySign(size, p - new Vector<double>(0.5));
    }

    [MethodImpl(AggressiveInlining)]
    private static Vector<double> FarTail(Vector<double> r) =>
        Polynomial(r, 6.6579046435011037772, 5.4637849111641143699, 1.7848265399172913358, 0.29656057182850489123,
            0.026532189526576123093, 0.0012426609473880784386, 2.71155556874348757815e-5, 2.01033439929228813265e-7)
        / Polynomial(r, 1, 0.59983220655588793769, 0.13692988092273580531, 0.0148753612908506148525,
            7.868691311456132591e-4, 1.8463183175100546818e-5, 1.4215117583164458887e-7, 2.04426310338993978564e-15);

    [MethodImpl(AggressiveInlining)]
    private static Vector<double> Polynomial(
        Vector<double> r, double c0, double c1, double c2, double c3, double c4, double c5, double c6, double c7)
    {
        var sum = Vector.MultiplyAddEstimate(new(c7), r, new(c6));
        sum = Vector.MultiplyAddEstimate(sum, r, new(c5));
        sum = Vector.MultiplyAddEstimate(sum, r, new(c4));
        sum = Vector.MultiplyAddEstimate(sum, r, new(c3));
        sum = Vector.MultiplyAddEstimate(sum, r, new(c2));
        sum = Vector.MultiplyAddEstimate(sum, r, new(c1));
        return Vector.MultiplyAddEstimate(sum, r, new(c0));
    }
}
