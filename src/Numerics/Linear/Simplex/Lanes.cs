using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using CompositeOpt.Numerics.Algebra;

namespace CompositeOpt.Numerics.Linear.Simplex;

/// <summary>
/// Arrays that are padded to whole SIMD vectors, and so can be read and written a vector at a time without checks.
/// </summary>
internal static class Lanes
{
    /// <summary>The fractional parts of its multiples are all different, and evenly spread.</summary>
    private const double GoldenRatio = 0.6180339887498949;

    /// <summary>A number between 0 and 1 that differs for each index, by which ties are broken.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double Uneven(int index) => (index * GoldenRatio) - Math.Floor(index * GoldenRatio);

    public static double[] Padded(int length) =>
        new double[(length + Vector<double>.Count - 1) / Vector<double>.Count * Vector<double>.Count];

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector<double> At(this double[] padded, nint first) =>
        Vector.LoadUnsafe(ref MemoryMarshal.GetArrayDataReference(padded), (nuint)first);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Put(this double[] padded, nint first, Vector<double> values) =>
        values.StoreUnsafe(ref MemoryMarshal.GetArrayDataReference(padded), (nuint)first);

    /// <summary>A bit for each lane of a mask that is set.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static uint Bits(Vector<long> mask) => Vector<long>.Count switch
    {
        2 => mask.AsVector128().ExtractMostSignificantBits(),
        4 => mask.AsVector256().ExtractMostSignificantBits(),
        _ => (uint)mask.AsVector512().ExtractMostSignificantBits(),
    };

    /// <summary>Lists the places of the entries that are larger than a given size, and returns their number.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static int Support(double[] padded, double size, int[] places)
    {
        var count = 0;
        var least = new Vector<double>(size);
        for (var start = 0; start < padded.Length; start += 64)
        {
            // Whole words of bits keep the branches few, where one for each entry would often be mispredicted.
            ulong word = 0;
            for (int i = start, end = Math.Min(start + 64, padded.Length); i < end; i += Vector<double>.Count)
                word |= (ulong)Bits(Vector.GreaterThan(Vector.Abs(padded.At(i)), least)) << i;
            for (; word != 0; word &= word - 1)
                places[count++] = start + BitOperations.TrailingZeroCount(word);
        }

        return count;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static unsafe void AddColumn(SparseMatrix of, int index, double factor, double[] to)
    {
        fixed (double* sum = to, values = of.Values)
        fixed (int* rows = of.Rows)
        {
            for (nint k = of.Starts[index], end = of.Starts[index + 1]; k < end; k++)
                sum[rows[k]] += factor * values[k];
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void SubtractMultiple(double[] from, double factor, double[] padded)
    {
        var factors = new Vector<double>(-factor);
        for (nint i = 0; i < from.Length; i += Vector<double>.Count)
            from.Put(i, from.At(i) + (factors * padded.At(i)));
    }
}
