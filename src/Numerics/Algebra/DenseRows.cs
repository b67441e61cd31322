using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace CompositeOpt.Numerics.Algebra;

/// <summary>
/// The kernels of <see cref="Dense"/> for many rows, four at a time. With a hundred entries in a row, most of a single
/// kernel's time goes to its call, its last additions and its remainder, which four rows overlap. Each number goes
/// through the same operations in the same order, so the bits are the same.
/// </summary>
internal static class DenseRows
{
    /// <summary>Shorter rows gain nothing, so a small problem is spared compiling these loops.</summary>
    public const int Shortest = 16;

    private const int Band = 4;

    /// <summary>Writes each row's product with <paramref name="x"/>, over the length of that.</summary>
    public static void Dot(ReadOnlySpan<double[]> rows, ReadOnlySpan<double> x, Span<double> products)
    {
        var banded = x.Length < Shortest ? 0 : rows.Length - (rows.Length % Band);
        if (banded > 0)
            DotBands(rows[..banded], x, products);
        for (var k = banded; k < rows.Length; k++)
            products[k] = Dense.Dot(x, rows[k]);
    }

    /// <summary>Adds each row in turn, times its factor, over the length of <paramref name="y"/>.</summary>
    public static void Add(Span<double> y, ReadOnlySpan<double> factors, ReadOnlySpan<double[]> rows)
    {
        var banded = y.Length < Shortest ? 0 : rows.Length - (rows.Length % Band);
        if (banded > 0)
            AddBands(y, factors, rows[..banded]);
        for (var k = banded; k < rows.Length; k++)
            Dense.Add(y, factors[k], rows[k].AsSpan(0, y.Length));
    }

    /// <summary>Solves an upper triangular system in place, given its columns.</summary>
    public static void BackSubstitute(ReadOnlySpan<double[]> columns, Span<double> vector)
    {
        var last = columns.Length - 1;
        for (; last >= Shortest; last -= Band)
            SubstituteBand(columns, vector, last);
        for (var k = last; k >= 0; k--)
        {
            vector[k] /= columns[k][k];
            Dense.Add(vector, -vector[k], columns[k].AsSpan(0, k));
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void DotBands(ReadOnlySpan<double[]> rows, ReadOnlySpan<double> x, Span<double> products)
    {
        var length = (nuint)x.Length;
        var width = (nuint)Vector<double>.Count;
        ref var shared = ref MemoryMarshal.GetReference(x);
        for (var k = 0; k < rows.Length; k += Band)
        {
            ref var a = ref Start(rows[k], x.Length);
            ref var b = ref Start(rows[k + 1], x.Length);
            ref var c = ref Start(rows[k + 2], x.Length);
            ref var d = ref Start(rows[k + 3], x.Length);
            Vector<double> evenA = default, evenB = default, evenC = default, evenD = default;
            Vector<double> oddA = default, oddB = default, oddC = default, oddD = default;
            nuint j = 0;
            while (j + width <= length)
            {
                var even = Vector.LoadUnsafe(ref shared, j);
                evenA += even * Vector.LoadUnsafe(ref a, j);
                evenB += even * Vector.LoadUnsafe(ref b, j);
                evenC += even * Vector.LoadUnsafe(ref c, j);
                evenD += even * Vector.LoadUnsafe(ref d, j);
                j += width;
                if (j + width > length)
                    break;

                var odd = Vector.LoadUnsafe(ref shared, j);
                oddA += odd * Vector.LoadUnsafe(ref a, j);
                oddB += odd * Vector.LoadUnsafe(ref b, j);
                oddC += odd * Vector.LoadUnsafe(ref c, j);
                oddD += odd * Vector.LoadUnsafe(ref d, j);
                j += width;
            }

            var sumA = Vector.Sum(evenA + oddA);
            var sumB = Vector.Sum(evenB + oddB);
            var sumC = Vector.Sum(evenC + oddC);
            var sumD = Vector.Sum(evenD + oddD);
            for (; j < length; j++)
            {
                var entry = Unsafe.Add(ref shared, j);
                sumA += entry * Unsafe.Add(ref a, j);
                sumB += entry * Unsafe.Add(ref b, j);
                sumC += entry * Unsafe.Add(ref c, j);
                sumD += entry * Unsafe.Add(ref d, j);
            }

            products[k] = sumA;
            products[k + 1] = sumB;
            products[k + 2] = sumC;
            products[k + 3] = sumD;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void AddBands(Span<double> y, ReadOnlySpan<double> factors, ReadOnlySpan<double[]> rows)
    {
        var length = (nuint)y.Length;
        var width = (nuint)Vector<double>.Count;
        ref var sums = ref MemoryMarshal.GetReference(y);
        for (var k = 0; k < rows.Length; k += Band)
        {
            ref var a = ref Start(rows[k], y.Length);
            ref var b = ref Start(rows[k + 1], y.Length);
            ref var c = ref Start(rows[k + 2], y.Length);
            ref var d = ref Start(rows[k + 3], y.Length);
            Vector<double> timesA = new(factors[k]), timesB = new(factors[k + 1]);
            Vector<double> timesC = new(factors[k + 2]), timesD = new(factors[k + 3]);
            nuint j = 0;
            for (; j + width <= length; j += width)
            {
                var sum = Vector.LoadUnsafe(ref sums, j) + (timesA * Vector.LoadUnsafe(ref a, j));
                sum += timesB * Vector.LoadUnsafe(ref b, j);
                sum += timesC * Vector.LoadUnsafe(ref c, j);
                sum += timesD * Vector.LoadUnsafe(ref d, j);
                sum.StoreUnsafe(ref sums, j);
            }

            for (; j < length; j++)
            {
                var sum = Unsafe.Add(ref sums, j) + (timesA[0] * Unsafe.Add(ref a, j));
                sum += timesB[0] * Unsafe.Add(ref b, j);
                sum += timesC[0] * Unsafe.Add(ref c, j);
                Unsafe.Add(ref sums, j) = sum + (timesD[0] * Unsafe.Add(ref d, j));
            }
        }
    }

    /// <summary>Solves for the band that ends at <paramref name="last"/>, and takes it from the rest.</summary>
    private static void SubstituteBand(ReadOnlySpan<double[]> columns, Span<double> vector, int last)
    {
        var (a, b, c, d) = (columns[last], columns[last - 1], columns[last - 2], columns[last - 3]);
        var first = last - Band + 1;
        for (var k = last; k >= first; k--)
        {
            var column = columns[k];
            vector[k] /= column[k];
            for (var i = first; i < k; i++)
                vector[i] -= vector[k] * column[i];
        }

        ReadOnlySpan<double> factors = [-vector[last], -vector[last - 1], -vector[last - 2], -vector[last - 3]];
        AddBands(vector[..first], factors, [a, b, c, d]);
    }

    /// <summary>A row's first entry, once it is known to have so many.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ref double Start(double[] row, int length) => ref MemoryMarshal.GetReference(row.AsSpan(0, length));
}
