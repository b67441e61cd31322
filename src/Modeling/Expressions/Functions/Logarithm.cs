using System.Numerics;
using System.Runtime.CompilerServices;

namespace CompositeOpt.Modeling.Expressions.Functions;

/// <summary>
/// The logarithm for sampling. The library's allows for every special value, and is several times slower for it.
/// </summary>
internal static class Logarithm
{
    // The bits of √½, 1 and 2^52 as doubles, and the mask of a double's fraction.
    private const ulong RootHalf = 0x3fe6a09e667f3bcd;
    private const ulong One = 0x3ff0000000000000;
    private const ulong TwoTo52 = 0x4330000000000000;
    private const ulong Fraction = (1UL << 52) - 1;

    /// <summary>
    /// The logarithm of positive normal numbers, to a few units in the last place. With x = 2^k·m and m between √½ and
    /// √2, log m = 2 atanh s for s = (m − 1)/(m + 1), and as |s| &lt; 0.172, ten terms of that series reach rounding.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector<double> Of(Vector<double> x)
    {
        // The shift makes the exponent step up at √2 and not at 2. Put in the low bits of 2^52, that exponent is a
        // double.
        var bits = Vector.AsVectorUInt64(x) + new Vector<ulong>(One - RootHalf);
        var biased = Vector.AsVectorDouble((bits >>> 52) | new Vector<ulong>(TwoTo52));
        var k = biased - new Vector<double>((1L << 52) + 1023);
        var m = Vector.AsVectorDouble((bits & new Vector<ulong>(Fraction)) + new Vector<ulong>(RootHalf));
        var s = (m - Vector<double>.One) / (m + Vector<double>.One);
        var z = s * s;
        var zz = z * z;

        // The even and the odd terms are summed apart, which halves the chain of dependent steps.
        var even = Step(Step(Step(Step(new(2.0 / 17), zz, 2.0 / 13), zz, 2.0 / 9), zz, 2.0 / 5), zz, 2);
        var odd = Step(Step(Step(Step(new(2.0 / 19), zz, 2.0 / 15), zz, 2.0 / 11), zz, 2.0 / 7), zz, 2.0 / 3);
        var series = Vector.MultiplyAddEstimate(odd, z, even);
        return Vector.MultiplyAddEstimate(series, s, k * MathNet.Numerics.Constants.Ln2);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector<double> Step(Vector<double> sum, Vector<double> x, double next) =>
        Vector.MultiplyAddEstimate(sum, x, new(next));
}
