using CompositeOpt.Evaluation.Kernels;
using CompositeOpt.Evaluation.Splitting;

namespace CompositeOpt.Evaluation.Blocks.Queries;

/// <summary>Asks for the scenarios' data.</summary>
internal sealed record RowsQuery(MeasurePoint At) : BlockQuery<RowsAnswer>(QueryKind.Rows, At)
{
    public override RowsAnswer ReadAnswer(double[] wire, CompositeForm form) =>
        RowsAnswer.Read(wire, form.ChunkColumns);
}

/// <summary>The columns of some scenarios.</summary>
internal sealed class RowsAnswer : BlockAnswer<RowsAnswer>
{
    // Each table is its number of rows, and then column after column. That is also how it travels, so the rows of a
    // block, which may be many megabytes, are not copied within a process.
    private readonly double[][] tables;
    private readonly int columns;

    private RowsAnswer(long count, int columns, double[][] tables)
    {
        Count = count;
        this.columns = columns;
        this.tables = tables;
    }

    public long Count { get; }

    /// <summary>A copy of <paramref name="count"/> rows, which are all those of the chunks.</summary>
    public static RowsAnswer Of(IEnumerable<Chunk> chunks, int count, int columns)
    {
        var table = GC.AllocateUninitializedArray<double>(1 + (count * columns));
        table[0] = count;
        var next = 1;
        foreach (var chunk in chunks)
        {
            for (var column = 0; column < columns; column++)
                chunk.Column(column).CopyTo(table.AsSpan(next + (column * count)));
            next += chunk.Count;
        }

        return new RowsAnswer(count, columns, [table]);
    }

    public static RowsAnswer Read(double[] wire, int columns) => new((long)wire[0], columns, [wire]);

    /// <summary>The rows, numbered from 0, in chunks of a given length.</summary>
    public List<Chunk> ToChunks(int chunkRows)
    {
        List<Chunk> chunks = [];
        for (var first = 0; first < Count; first += chunkRows)
            chunks.Add(new Chunk(first, (int)Math.Min(chunkRows, Count - first), columns));

        var next = 0;
        foreach (var table in tables)
        {
            var rows = (int)table[0];
            for (var done = 0; done < rows;)
            {
                var (chunk, at) = Math.DivRem(next, chunkRows);
                var run = Math.Min(rows - done, chunkRows - at);
                for (var column = 0; column < columns; column++)
                    table.AsSpan(1 + (column * rows) + done, run).CopyTo(chunks[chunk].Column(column)[at..]);
                done += run;
                next += run;
            }
        }

        return chunks;
    }

    public override RowsAnswer Merge(RowsAnswer next) => new(Count + next.Count, columns, [.. tables, .. next.tables]);

    public override double[] ToWire() =>
        tables is [var table] ? table : Of(ToChunks(Chunk.Capacity), (int)Count, columns).ToWire();
}
