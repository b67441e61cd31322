namespace CompositeOpt.Numerics.Algebra;

/// <summary>
/// A vector as its entries at strictly rising indices. Entries may be zero, and vectors with one pattern may share
/// <paramref name="Indices"/>. Neither array is changed once the vector is made.
/// </summary>
internal readonly record struct SparseVector(int[] Indices, double[] Values)
{
    public static SparseVector Empty { get; } = new([], []);

    /// <summary>Whether the indices are 0, 1, 2, …, so that the values can be used as a dense vector.</summary>
    public bool IsPrefix => Indices.Length == 0 || Indices[^1] == Indices.Length - 1;

    public static SparseVector Of(ReadOnlySpan<double> dense)
    {
        var indices = new int[Dense.CountNonzero(dense)];
        var values = new double[indices.Length];
        for (int j = 0, k = 0; j < dense.Length; j++)
        {
            if (dense[j] == 0)
                continue;
            indices[k] = j;
            values[k] = dense[j];
            k++;
        }

        return new SparseVector(indices, values);
    }

    public double Dot(double[] dense) => Dense.Dot(this, dense);

    /// <summary>Adds <paramref name="factor"/> times this vector to <paramref name="dense"/>.</summary>
    public void AddTo(Span<double> dense, double factor)
    {
        for (var k = 0; k < Indices.Length; k++)
            dense[Indices[k]] += factor * Values[k];
    }
}
