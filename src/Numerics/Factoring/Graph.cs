using CompositeOpt.Numerics.Algebra;

namespace CompositeOpt.Numerics.Factoring;

/// <summary>The pattern of a symmetric matrix: for each node, the others with which it shares an entry.</summary>
internal sealed record Graph(int[] Starts, int[] Neighbours)
{
    public int Count => Starts.Length - 1;

    public ReadOnlySpan<int> this[int node] => Neighbours.AsSpan(Starts[node], Degree(node));

    /// <summary>The pattern of a matrix that has both triangles stored, and no diagonal.</summary>
    public static Graph Of(SparseMatrix matrix) => new(matrix.Starts, matrix.Rows);

    public int Degree(int node) => Starts[node + 1] - Starts[node];

    /// <summary>The indices of some keys from 0 to <paramref name="largest"/>, in rising order of key.</summary>
    public static int[] Ranking(int[] keys, int largest)
    {
        var next = new int[largest + 2];
        foreach (var key in keys)
            next[key + 1]++;
        for (var key = 0; key < largest; key++)
            next[key + 1] += next[key];

        var ranking = new int[keys.Length];
        for (var index = 0; index < keys.Length; index++)
            ranking[next[keys[index]]++] = index;
        return ranking;
    }

    public static int[] Inverse(int[] permutation)
    {
        var inverse = new int[permutation.Length];
        for (var k = 0; k < permutation.Length; k++)
            inverse[permutation[k]] = k;
        return inverse;
    }

    /// <summary>An array in which each entry is −1, which stands for no node.</summary>
    public static int[] Unset(int length)
    {
        var nodes = GC.AllocateUninitializedArray<int>(length);
        nodes.AsSpan().Fill(-1);
        return nodes;
    }
}
