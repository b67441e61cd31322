using CompositeOpt.Evaluation.Kernels;

namespace CompositeOpt.Evaluation.Blocks;

/// <summary>
/// Lays chunks side by side in large arrays. The garbage collector then has few objects to mind, and every column
/// begins on a cache line, so that no vector straddles two.
/// </summary>
internal static class Slabs
{
    /// <summary>The most numbers in an array, 128 MiB, unless one chunk needs more.</summary>
    private const int LargestSlab = 1 << 24;

    /// <summary>In bytes.</summary>
    private const int CacheLine = 64;

    /// <summary>Chunks of zeros for some consecutive scenarios.</summary>
    public static List<Chunk> Allocate(long first, int scenarios, int columns)
    {
        var perSlab = Math.Max(LargestSlab / Chunk.Size(Chunk.Capacity, Math.Max(columns, 1)), 1) * Chunk.Capacity;
        List<Chunk> chunks = [];
        for (long done = 0; done < scenarios; done += perSlab)
            AddSlab(chunks, first + done, (int)Math.Min(perSlab, scenarios - done), columns);
        return chunks;
    }

    private static void AddSlab(List<Chunk> chunks, long first, int scenarios, int columns)
    {
        var (whole, rest) = Math.DivRem(scenarios, Chunk.Capacity);
        var slab = new double[(whole * Chunk.Size(Chunk.Capacity, columns)) + Chunk.Size(rest, columns) + Chunk.Slack];
        var offset = FirstAligned(slab);
        for (var done = 0; done < scenarios; done += Chunk.Capacity)
        {
            chunks.Add(new Chunk(first + done, Math.Min(Chunk.Capacity, scenarios - done), columns, slab, offset));
            offset += chunks[^1].Data.Length;
        }
    }

    // Large arrays seldom move, and if one does, only speed is lost.
    private static unsafe int FirstAligned(double[] slab)
    {
        fixed (double* start = slab)
            return (int)(-(nint)start & (CacheLine - 1)) / sizeof(double);
    }
}
