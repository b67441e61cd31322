namespace CompositeOpt.Modeling.Kernels;

/// <summary>A few thousand scenarios, column by column. Kernels run over one chunk at a time.</summary>
internal sealed class Chunk
{
    /// <summary>The most scenarios in a chunk, and the leaf of the tree over which sums are taken.</summary>
    public const int Capacity = 4096;

    /// <summary>The spare entries after each column, so that a kernel can finish on a whole vector.</summary>
    public const int Slack = 8;

    public Chunk(long first, int count, int columns)
    {
        (First, Count, Columns) = (first, count, columns);
        Stride = ((count + Slack - 1) / Slack * Slack) + Slack;
        Data = new double[Stride * columns];
    }

    /// <summary>The index of its first scenario.</summary>
    public long First { get; set; }

    /// <summary>The number of its scenarios, which may be lowered and raised again to reuse the memory.</summary>
    public int Count { get; set; }

    public int Columns { get; }

    public int Stride { get; }

    public double[] Data { get; }

    public Span<double> Column(int column) => Data.AsSpan(column * Stride, Count);

    /// <summary>A new chunk with some of these rows.</summary>
    public Chunk Copy(ReadOnlySpan<int> rows)
    {
        var copy = new Chunk(First, rows.Length, Columns);
        copy.Take(this, rows);
        return copy;
    }

    /// <summary>Becomes a copy of some rows of another chunk.</summary>
    public void Take(Chunk source, ReadOnlySpan<int> rows)
    {
        (First, Count) = (source.First, rows.Length);
        for (var column = 0; column < Columns; column++)
        {
            var from = source.Column(column);
            var to = Column(column);
            for (var i = 0; i < rows.Length; i++)
                to[i] = from[rows[i]];
        }
    }
}
