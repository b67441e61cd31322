namespace CompositeOpt.Evaluation.Blocks;

/// <summary>The scenarios that a question is put to: all those of an approximation, or a working set.</summary>
/// <param name="Count">Their number.</param>
/// <param name="AskAsync">Asks them.</param>
internal sealed record ScenarioView(long Count, Func<BlockQuery, CancellationToken, Task<double[][]>> AskAsync)
{
    /// <summary>No scenario outside it had a value as high as this where it was chosen.</summary>
    public double Edge { get; init; } = double.NegativeInfinity;

    public static ScenarioView All(IScenarioBlocks blocks, BlockQuery query) => new(query.ScenarioLimit, blocks.AskAsync);

    /// <summary>The leading scenarios of some that are at hand.</summary>
    public static ScenarioView Of(ChunkSet scenarios, long count) =>
        new(count, (query, cancellation) => Task.FromResult<double[][]>([scenarios.Answer(query, cancellation)]));
}
