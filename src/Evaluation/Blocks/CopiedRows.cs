using System.Numerics;
using CompositeOpt.Evaluation.Blocks.Queries;
using CompositeOpt.Evaluation.Splitting;

namespace CompositeOpt.Evaluation.Blocks;

/// <summary>
/// A working set that was copied from its blocks to the side that asked. It answers with the same bits as they would.
/// </summary>
internal sealed class CopiedRows : ScenarioView
{
    private readonly ChunkSet[] parts;
    private readonly ComputePool pool;

    /// <summary>
    /// Makes a part for each thread. A part is a power of two of chunks, as a block is, so their number changes no bit.
    /// </summary>
    public CopiedRows(CompositeForm form, WorkingSetAnswer set, Selection selection, ComputePool pool)
        : base(set.Count, selection.Threshold)
    {
        this.pool = pool;
        var chunks = PagePacker.Join(set.Chunks!, selection.PageSize);
        var perPart = (int)BitOperations.RoundUpToPowerOf2((uint)Math.Max(chunks.Count / (pool.Threads + 1), 1));
        parts = [.. chunks.Chunk(perPart).Select(run => new ChunkSet(form, new ScenarioChunks(form, run)))];
    }

    public override Task<TAnswer> AskAsync<TAnswer>(BlockQuery<TAnswer> query, CancellationToken cancellation)
    {
        var answers = pool.Map(parts.Length, part => (TAnswer)parts[part].Answer(query, cancellation));
        return Task.FromResult(BlockAnswer.MergeAll(answers));
    }
}
