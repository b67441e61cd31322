using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace CompositeOpt.Modeling.Scenarios.Sampling;

/// <summary>
/// Uniform random numbers, any of which can be had without those before it. Number i is the finaliser of SplitMix64
/// (Steele, Lea and Flood, 2014) at the i-th point of a Weyl sequence. A second key enters between its two rounds, so
/// that two streams are never one sequence shifted.
/// </summary>
internal readonly struct RandomStream
{
    private const ulong Golden = 0x9e3779b97f4a7c15;
    private const ulong FirstFactor = 0xbf58476d1ce4e5b9;
    private const ulong SecondFactor = 0x94d049bb133111eb;

    // 52 random bits under the exponent of 1 make a number in [1, 2). Less this, it is the middle of one of 2^52 cells
    // of (0, 1).
    private const ulong ExponentOfOne = 0x3ff0000000000000;
    private const double JustUnderOne = 1 - (1.0 / (1L << 53));

    private readonly ulong offset;
    private readonly ulong key;

    public RandomStream(ulong seed, string name)
    {
        offset = Mix(seed + Golden, 0);
        foreach (var letter in name)
            offset = Mix(offset + Golden, letter);
        key = Mix(offset + Golden, seed);
    }

    /// <summary>The number at an index, strictly between 0 and 1.</summary>
    public double this[long index]
    {
        get
        {
            var random = Mix(offset + ((ulong)index * Golden), key);
            return BitConverter.UInt64BitsToDouble((random >> 12) | ExponentOfOne) - JustUnderOne;
        }
    }

    /// <summary>A seed that follows from another, a purpose and a number: the 53 bits of one uniform draw.</summary>
    public static ulong SeedFrom(ulong seed, string purpose, int number) =>
        (ulong)(new RandomStream(seed, purpose)[number] * (1L << 53));

    /// <summary>Writes the numbers from index <paramref name="first"/> on.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Fill(long first, Span<double> destination)
    {
        var vectors = MemoryMarshal.Cast<double, Vector<double>>(destination);
        var counters = Vector.CreateSequence(offset + ((ulong)first * Golden), Golden);
        var step = new Vector<ulong>(unchecked((ulong)Vector<ulong>.Count * Golden));
        var keys = new Vector<ulong>(key);
        foreach (ref var vector in vectors)
        {
            var z = ((counters ^ (counters >>> 30)) * FirstFactor) ^ keys;
            z = (z ^ (z >>> 27)) * SecondFactor;
            var bits = ((z ^ (z >>> 31)) >>> 12) | new Vector<ulong>(ExponentOfOne);
            vector = Vector.AsVectorDouble(bits) - new Vector<double>(JustUnderOne);
            counters += step;
        }

        for (var i = vectors.Length * Vector<double>.Count; i < destination.Length; i++)
            destination[i] = this[first + i];
    }

    private static ulong Mix(ulong z, ulong key)
    {
        z = ((z ^ (z >> 30)) * FirstFactor) ^ key;
        z = (z ^ (z >> 27)) * SecondFactor;
        return z ^ (z >> 31);
    }
}
