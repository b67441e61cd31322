using CompositeOpt.Evaluation.Kernels;

namespace CompositeOpt.Evaluation.Blocks;

/// <summary>
/// Gathers selected scenarios into one chunk for each page, which is an aligned run of 2^k scenarios. A thin tail has
/// only a few in each chunk of a block, and a kernel would spend its time in starting and stopping.
/// </summary>
/// <remarks>
/// The chunks depend on the selection alone, whether they are made in one block or from the chunks of several, and a
/// page with no scenario has an empty one. So sums over them follow the same tree wherever they are taken. A page with
/// more scenarios than a chunk holds has several. It uses this thread's scratch rows until it is finished.
/// </remarks>
internal sealed class PagePacker(long pageSize, int columns)
{
    private readonly List<Chunk> packed = [];
    private readonly Chunk open = Scratch.Current.Rows(columns);
    private long page = -1;

    /// <summary>Whether no two of some chunks, in the scenarios' order, begin in the same page.</summary>
    public static bool HaveOwnPages(IReadOnlyList<Chunk> chunks, long pageSize)
    {
        for (var k = 1; k < chunks.Count; k++)
        {
            if (chunks[k].First / pageSize == chunks[k - 1].First / pageSize)
                return false;
        }

        return true;
    }

    /// <summary>Joins the parts of each page that different blocks hold.</summary>
    public static IReadOnlyList<Chunk> Join(IReadOnlyList<Chunk> parts, long pageSize)
    {
        if (HaveOwnPages(parts, pageSize))
            return parts;

        int[] everyRow = [.. Enumerable.Range(0, Chunk.Capacity)];
        var packer = new PagePacker(pageSize, parts[0].Columns);
        foreach (var part in parts)
            packer.Add(part, everyRow.AsSpan(0, part.Count));
        return packer.Finish();
    }

    /// <summary>Adds some rows of a chunk that follows those added before.</summary>
    public void Add(Chunk source, ReadOnlySpan<int> rows)
    {
        if (source.First / pageSize != page)
        {
            BeginChunk(source.First);
            page = source.First / pageSize;
        }

        while (!rows.IsEmpty)
        {
            if (open.Count == Chunk.Capacity)
                BeginChunk(open.First + Chunk.Capacity);
            var fitting = Math.Min(rows.Length, Chunk.Capacity - open.Count);
            open.Append(source, rows[..fitting]);
            rows = rows[fitting..];
        }
    }

    public List<Chunk> Finish()
    {
        CloseChunk();
        return packed;
    }

    private void BeginChunk(long first)
    {
        CloseChunk();
        open.First = first;
        open.Count = 0;
    }

    private void CloseChunk()
    {
        if (page < 0)
            return;
        var closed = new Chunk(open.First, open.Count, columns);
        for (var column = 0; column < columns; column++)
            open.Column(column).CopyTo(closed.Column(column));
        packed.Add(closed);
    }
}
