using CompositeOpt.Evaluation.Blocks.Queries;

namespace CompositeOpt.Evaluation.Blocks;

/// <summary>The scenarios that a question is put to: all those of an approximation, or a working set.</summary>
/// <param name="count">Their number.</param>
/// <param name="edge">No scenario outside them had a value as high as this where they were chosen.</param>
internal abstract class ScenarioView(long count, double edge)
{
    public long Count => count;

    /// <summary>No scenario outside it had a value as high as this where it was chosen.</summary>
    public double Edge => edge;

    public static ScenarioView All(IScenarioBlocks blocks, MeasurePoint at) =>
        new InBlocks(blocks, selection: null, at.ScenarioLimit);

    /// <summary>A working set that stays in its blocks.</summary>
    public static ScenarioView Within(IScenarioBlocks blocks, Selection selection, long count) =>
        new InBlocks(blocks, selection, count);

    /// <summary>The leading scenarios of some that are at hand.</summary>
    public static ScenarioView Of(ChunkSet scenarios, long count) => new AtHand(scenarios, count);

    public abstract Task<TAnswer> AskAsync<TAnswer>(BlockQuery<TAnswer> query, CancellationToken cancellation)
        where TAnswer : BlockAnswer<TAnswer>;

    private sealed class InBlocks(IScenarioBlocks blocks, Selection? selection, long count)
        : ScenarioView(count, selection?.Threshold ?? double.NegativeInfinity)
    {
        public override Task<TAnswer> AskAsync<TAnswer>(BlockQuery<TAnswer> query, CancellationToken cancellation) =>
            blocks.AskAsync(selection is null ? query : query with { Within = selection }, cancellation);
    }

    private sealed class AtHand(ChunkSet scenarios, long count) : ScenarioView(count, double.NegativeInfinity)
    {
        public override Task<TAnswer> AskAsync<TAnswer>(BlockQuery<TAnswer> query, CancellationToken cancellation) =>
            Task.FromResult((TAnswer)scenarios.Answer(query, cancellation));
    }
}
