namespace CompositeOpt.Evaluation.Kernels;

/// <summary>A few thousand scenarios, column by column. Kernels run over one chunk at a time.</summary>
internal sealed class Chunk
{
    /// <summary>The most scenarios in a chunk, and the leaf of the tree over which sums are taken.</summary>
    public const int Capacity = 4096;

    /// <summary>The spare entries after each column, so that a kernel can finish on a whole vector.</summary>
    public const int Slack = 8;

    private readonly double[] memory;
    private readonly int offset;

    public Chunk(long first, int count, int columns)
        : this(first, count, columns, new double[Size(count, columns)], 0)
    {
    }

    /// <summary>A chunk that lies in a larger array, from <paramref name="offset"/> on.</summary>
    public Chunk(long first, int count, int columns, double[] memory, int offset)
    {
        First = first;
        Count = count;
        Columns = columns;
        Stride = Size(count, 1);
        this.memory = memory;
        this.offset = offset;
    }

    /// <summary>The index of its first scenario.</summary>
    public long First { get; set; }

    /// <summary>The number of its scenarios, which may be lowered and raised again to reuse the memory.</summary>
    public int Count { get; set; }

    public int Columns { get; }

    /// <summary>The distance between columns.</summary>
    public int Stride { get; }

    public Span<double> Data => memory.AsSpan(offset, Stride * Columns);

    /// <summary>How many numbers a chunk takes.</summary>
    public static int Size(int count, int columns) => (((count + Slack - 1) / Slack * Slack) + Slack) * columns;

    public Span<double> Column(int column) => Data.Slice(column * Stride, Count);

    /// <summary>Becomes a copy of some rows of another chunk.</summary>
    public void Take(Chunk source, ReadOnlySpan<int> rows)
    {
        First = source.First;
        Count = 0;
        Append(source, rows);
    }

    /// <summary>The same for some of the columns. The others keep what they held.</summary>
    public void Take(Chunk source, ReadOnlySpan<int> rows, int[] columns)
    {
        First = source.First;
        Count = rows.Length;
        foreach (var column in columns)
            Gather(source.Column(column), rows, Column(column));
    }

    /// <summary>Adds a copy of some rows of another chunk, for which it must have room.</summary>
    public void Append(Chunk source, ReadOnlySpan<int> rows)
    {
        var before = Count;
        Count += rows.Length;
        for (var column = 0; column < Columns; column++)
            Gather(source.Column(column), rows, Column(column)[before..]);
    }

    private static void Gather(ReadOnlySpan<double> from, ReadOnlySpan<int> rows, Span<double> to)
    {
        for (var i = 0; i < rows.Length; i++)
            to[i] = from[rows[i]];
    }
}
