using System.Numerics;
using CompositeOpt.Evaluation.Blocks.Queries;
using CompositeOpt.Evaluation.Splitting;

namespace CompositeOpt.Evaluation.Blocks;

/// <summary>A working set that was copied from its blocks to the side that asked.</summary>
internal sealed class CopiedRows : ScenarioView
{
    /// <summary>Shorter than a block's chunks, so that a set of a few thousand can be shared among threads.</summary>
    public const int ChunkRows = 1024;

    private readonly ChunkSet[] parts;
    private readonly ComputePool pool;

    /// <summary>
    /// Makes a part for each thread. A part is a power of two of chunks, as a block is, so their number changes no bit.
    /// </summary>
    public CopiedRows(CompositeForm form, RowsAnswer rows, double edge, ComputePool pool)
        : base(rows.Count, edge)
    {
        this.pool = pool;
        var chunks = rows.ToChunks(ChunkRows);
        var perPart = (int)BitOperations.RoundUpToPowerOf2((uint)Math.Max(chunks.Count / (pool.Threads + 1), 1));

        // A set with no rows has one empty part, which answers for it.
        var runs = chunks.Chunk(perPart).DefaultIfEmpty([]);
        parts = [.. runs.Select(run => new ChunkSet(form, new ScenarioChunks(form, run)))];
    }

    public override Task<TAnswer> AskAsync<TAnswer>(BlockQuery<TAnswer> query, CancellationToken cancellation)
    {
        var answers = pool.Map(parts.Length, part => (TAnswer)parts[part].Answer(query, cancellation));
        return Task.FromResult(BlockAnswer.MergeAll(answers));
    }
}
