using System.Numerics;
using System.Runtime.CompilerServices;
using CompositeOpt.Numerics.Algebra;

namespace CompositeOpt.Evaluation.Splitting;

/// <summary>The dense sum Σ w·vvᵀ over vectors that come a batch at a time.</summary>
internal sealed class GramMatrix(int order)
{
    /// <summary>Below this order an inner product for each entry is faster than the blocked update.</summary>
    public const int LeastBlocked = 16;

    /// <summary>A batch is transposed in strips of this many entries, which fill a cache line.</summary>
    private const int Strip = 8;

    // By columns. Only the lower triangle counts.
    private readonly double[] sums = new double[order * order];
    private RankUpdate? update;
    private double[] vectors = [];

    /// <param name="table">The first entry of each vector, then the second of each, and so on.</param>
    /// <param name="weights">The weight of each vector, for a few hundred at most.</param>
    public void Add(ReadOnlySpan<double> table, ReadOnlySpan<double> weights)
    {
        if (order < LeastBlocked)
            AddByEntries(table, weights);
        else
            AddBlocked(table, weights);
    }

    /// <summary>Writes each column from its diagonal down, and starts again from 0.</summary>
    public void MoveTo(Span<double> triangle)
    {
        for (var j = 0; j < order; j++)
        {
            sums.AsSpan((j * order) + j, order - j).CopyTo(triangle);
            triangle = triangle[(order - j)..];
        }

        Array.Clear(sums);
    }

    private void AddByEntries(ReadOnlySpan<double> table, ReadOnlySpan<double> weights)
    {
        var count = weights.Length;
        Span<double> weighted = stackalloc double[count];
        for (var j = 0; j < order; j++)
        {
            Multiply(weights, table[(j * count)..], weighted);
            for (var i = j; i < order; i++)
                sums[(j * order) + i] += Dense.Dot(weighted, table[(i * count)..]);
        }
    }

    /// <summary>Entry by entry, over the length of <paramref name="x"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Multiply(ReadOnlySpan<double> x, ReadOnlySpan<double> y, Span<double> product)
    {
        var k = 0;
        for (; k + Vector<double>.Count <= x.Length; k += Vector<double>.Count)
            (new Vector<double>(x[k..]) * new Vector<double>(y[k..])).CopyTo(product[k..]);
        for (; k < x.Length; k++)
            product[k] = x[k] * y[k];
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private unsafe void AddBlocked(ReadOnlySpan<double> table, ReadOnlySpan<double> weights)
    {
        var count = weights.Length;
        if (vectors.Length < order * count)
            vectors = GC.AllocateUninitializedArray<double>(order * count);
        for (var top = 0; top < order; top += Strip)
        {
            var bottom = Math.Min(top + Strip, order);
            for (var k = 0; k < count; k++)
            {
                for (var i = top; i < bottom; i++)
                    vectors[(k * order) + i] = table[(i * count) + k];
            }
        }

        var negated = stackalloc double[count];
        for (var k = 0; k < count; k++)
            negated[k] = -weights[k];
        update ??= new RankUpdate();
        fixed (double* target = sums, source = vectors)
            update.Subtract(new Block(target, order), new Block(source, order), negated, order, order, count);
    }
}
