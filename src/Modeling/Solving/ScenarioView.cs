using CompositeOpt.Modeling.Blocks;
using CompositeOpt.Modeling.Kernels;
using CompositeOpt.Modeling.Splitting;

namespace CompositeOpt.Modeling.Solving;

/// <summary>The scenarios that a question is put to: all those of an approximation, or a working set.</summary>
/// <param name="Count">Their number.</param>
/// <param name="AskAsync">Asks them.</param>
internal sealed record ScenarioView(long Count, Func<BlockQuery, CancellationToken, Task<double[][]>> AskAsync)
{
    /// <summary>No scenario outside it had a value as high as this where it was chosen.</summary>
    public double Edge { get; init; } = double.NegativeInfinity;

    public static ScenarioView All(IScenarioBlocks blocks, BlockQuery query) => new(query.ScenarioLimit, blocks.AskAsync);

    /// <summary>A copy, held here, of the rows with which blocks answered a <see cref="QueryKind.Rows"/> query.</summary>
    public static ScenarioView Of(CompositeForm form, double[][] rows)
    {
        var set = new ChunkSet(form, new ScenarioChunks(form, Chunks(form, rows)));
        return new ScenarioView(
            (long)rows.Sum(answer => answer[0]), (query, cancellation) =>
                Task.FromResult<double[][]>([set.Answer(query, cancellation)]));
    }

    public static List<Chunk> Chunks(CompositeForm form, double[][] rows)
    {
        var count = (int)rows.Sum(answer => answer[0]);
        List<Chunk> chunks = [];
        for (var first = 0; first < count; first += Chunk.Capacity)
            chunks.Add(new Chunk(first, Math.Min(Chunk.Capacity, count - first), form.ChunkColumns));

        var next = 0;
        foreach (var answer in rows)
        {
            for (int done = 0, length = (int)answer[0], run; done < length; done += run, next += run)
            {
                run = Math.Min(length - done, Chunk.Capacity - (next % Chunk.Capacity));
                for (var column = 0; column < form.ChunkColumns; column++)
                    answer.AsSpan(1 + (column * length) + done, run)
                        .CopyTo(chunks[next / Chunk.Capacity].Column(column)[(next % Chunk.Capacity)..]);
            }
        }

        return chunks;
    }
}
