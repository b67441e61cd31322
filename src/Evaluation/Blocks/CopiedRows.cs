using System.Numerics;
using CompositeOpt.Evaluation.Kernels;
using CompositeOpt.Evaluation.Splitting;

namespace CompositeOpt.Evaluation.Blocks;

/// <summary>The answers to a <see cref="QueryKind.Rows"/> query, put together again on the side that asked.</summary>
internal static class CopiedRows
{
    // Shorter than a block's chunks, so that a working set of a few thousand can be shared among threads.
    private const int ChunkRows = 1024;

    /// <summary>The number of scenarios that the blocks hold, whether or not they sent them.</summary>
    public static long Count(double[][] answers)
    {
        var count = 0L;
        foreach (var answer in answers)
            count += (long)answer[0];
        return count;
    }

    public static bool AreComplete(double[][] answers) => Array.TrueForAll(answers, answer => answer.Length > 1 || answer[0] == 0);

    /// <summary>
    /// The rows as a part for each thread. A part is a power of two of chunks, as a block is, so their number changes no bit.
    /// </summary>
    public static ScenarioView View(CompositeForm form, double[][] answers, ComputePool pool)
    {
        var chunks = Chunks(form, answers);
        var perPart = (int)BitOperations.RoundUpToPowerOf2((uint)Math.Max(chunks.Count / (pool.Threads + 1), 1));
        var parts = chunks.Chunk(perPart).Select(part => new ChunkSet(form, new ScenarioChunks(form, part))).ToArray();
        return new ScenarioView(Count(answers), (query, cancellation) =>
            Task.FromResult(pool.Map(parts.Length, part => parts[part].Answer(query, cancellation))));
    }

    /// <summary>The rows, numbered from 0.</summary>
    public static List<Chunk> Chunks(CompositeForm form, double[][] answers)
    {
        var count = (int)Count(answers);
        List<Chunk> chunks = [];
        for (var first = 0; first < count; first += ChunkRows)
            chunks.Add(new Chunk(first, Math.Min(ChunkRows, count - first), form.ChunkColumns));

        var next = 0;
        foreach (var answer in answers)
        {
            for (int done = 0, rows = (int)answer[0], run; done < rows; done += run, next += run)
            {
                var (chunk, at) = Math.DivRem(next, ChunkRows);
                run = Math.Min(rows - done, ChunkRows - at);
                for (var column = 0; column < form.ChunkColumns; column++)
                    answer.AsSpan(1 + (column * rows) + done, run).CopyTo(chunks[chunk].Column(column)[at..]);
            }
        }

        return chunks;
    }
}
