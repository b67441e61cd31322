using System.Runtime.CompilerServices;

namespace CompositeOpt.Numerics.Algebra;

/// <summary>Adds up sparse vectors, in time that grows with their entries and not with their length.</summary>
internal sealed class SparseSum(int length)
{
    private readonly double[] sums = new double[length];
    private readonly bool[] isUsed = new bool[length];
    private readonly int[] used = new int[length];
    private int count;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Add(SparseVector vector, double factor)
    {
        var (indices, values) = vector;
        for (var k = 0; k < indices.Length; k++)
        {
            var j = indices[k];
            sums[j] += factor * values[k];
            if (isUsed[j])
                continue;
            isUsed[j] = true;
            used[count++] = j;
        }
    }

    /// <summary>The sum so far, after which it starts again from nothing.</summary>
    public SparseVector Take()
    {
        var indices = used[..count];
        Array.Sort(indices);
        var values = new double[count];
        for (var k = 0; k < values.Length; k++)
        {
            values[k] = sums[indices[k]];
            sums[indices[k]] = 0;
            isUsed[indices[k]] = false;
        }

        count = 0;
        return new SparseVector(indices, values);
    }
}
