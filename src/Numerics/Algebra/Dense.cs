using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace CompositeOpt.Numerics.Algebra;

/// <summary>
/// The vector kernels of the master problem. A whole solve can be over before tiered compilation would optimise
/// anything, so these are compiled optimised at once, and are far smaller to compile than their generic library
/// counterparts.
/// </summary>
internal static class Dense
{
    /// <summary>The distance from 1 to the next double.</summary>
    public const double Epsilon = 2.220446049250313e-16;

    /// <summary>With fewer entries than this, setting up a vector loop costs more than it saves.</summary>
    public const int ShortestVectorised = 8;

    /// <summary>The product over the length of <paramref name="x"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static double Dot(ReadOnlySpan<double> x, ReadOnlySpan<double> y)
    {
        var xs = MemoryMarshal.Cast<double, Vector<double>>(x);
        var ys = MemoryMarshal.Cast<double, Vector<double>>(y[..x.Length]);
        Vector<double> even = default, odd = default;
        var k = 0;
        for (; k + 1 < xs.Length; k += 2)
        {
            even += xs[k] * ys[k];
            odd += xs[k + 1] * ys[k + 1];
        }

        if (k < xs.Length)
            even += xs[k] * ys[k];
        var sum = Vector.Sum(even + odd);
        for (var j = xs.Length * Vector<double>.Count; j < x.Length; j++)
            sum += x[j] * y[j];
        return sum;
    }

    public static double Norm(ReadOnlySpan<double> x) => Math.Sqrt(Dot(x, x));

    /// <summary>The largest size of an entry, or NaN if there is one.</summary>
    public static double Largest(ReadOnlySpan<double> x)
    {
        // Few entries raise it, so a test first is far faster on a long vector.
        double largest = 0;
        foreach (var value in x)
        {
            if (!(Math.Abs(value) <= largest))
                largest = Math.Max(largest, Math.Abs(value));
        }

        return largest;
    }

    public static int CountNonzero(ReadOnlySpan<double> x)
    {
        var count = 0;
        foreach (var value in x)
            count += value == 0 ? 0 : 1;
        return count;
    }

    /// <summary>y += factor·x, over the length of <paramref name="x"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Add(Span<double> y, double factor, ReadOnlySpan<double> x)
    {
        var xs = MemoryMarshal.Cast<double, Vector<double>>(x);
        var ys = MemoryMarshal.Cast<double, Vector<double>>(y[..x.Length]);
        var factors = new Vector<double>(factor);
        for (var k = 0; k < xs.Length; k++)
            ys[k] += factors * xs[k];
        for (var j = xs.Length * Vector<double>.Count; j < x.Length; j++)
            y[j] += factor * x[j];
    }

    /// <summary>y += factor·x², entry by entry, over the length of <paramref name="x"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void AddSquares(Span<double> y, double factor, ReadOnlySpan<double> x)
    {
        var xs = MemoryMarshal.Cast<double, Vector<double>>(x);
        var ys = MemoryMarshal.Cast<double, Vector<double>>(y[..x.Length]);
        var factors = new Vector<double>(factor);
        for (var k = 0; k < xs.Length; k++)
            ys[k] += factors * xs[k] * xs[k];
        for (var j = xs.Length * Vector<double>.Count; j < x.Length; j++)
            y[j] += factor * x[j] * x[j];
    }

    /// <summary>(x, y) becomes (cosine·x + sine·y, cosine·y − sine·x).</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Rotate(Span<double> x, Span<double> y, double cosine, double sine)
    {
        var xs = MemoryMarshal.Cast<double, Vector<double>>(x);
        var ys = MemoryMarshal.Cast<double, Vector<double>>(y);
        Vector<double> cosines = new(cosine), sines = new(sine);
        for (var k = 0; k < xs.Length; k++)
            (xs[k], ys[k]) = (cosines * xs[k] + sines * ys[k], cosines * ys[k] - sines * xs[k]);
        for (var j = xs.Length * Vector<double>.Count; j < x.Length; j++)
            (x[j], y[j]) = (cosine * x[j] + sine * y[j], cosine * y[j] - sine * x[j]);
    }

    /// <summary>The product of a sparse vector and a dense one.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static double Dot(in SparseVector x, double[] y)
    {
        var (indices, values) = (x.Indices, x.Values);
        if (indices.Length >= ShortestVectorised && x.IsPrefix)
            return Dot(values, y);

        double sum = 0;
        for (var k = 0; k < indices.Length; k++)
            sum += values[k] * y[indices[k]];
        return sum;
    }

    /// <summary>y += factor·x.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Add(double[] y, double factor, in SparseVector x)
    {
        var (indices, values) = (x.Indices, x.Values);
        if (indices.Length >= ShortestVectorised && x.IsPrefix)
        {
            Add(y, factor, values);
            return;
        }

        for (var k = 0; k < indices.Length; k++)
            y[indices[k]] += factor * values[k];
    }
}
