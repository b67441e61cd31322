using CompositeOpt.Evaluation.Splitting;
using CompositeOpt.Modeling.Scenarios;

namespace CompositeOpt.Evaluation.Blocks;

/// <summary>Blocks in this process, on plain threads.</summary>
internal sealed class LocalBlocks(CompositeForm form, IReadOnlyList<ScenarioRange> ranges, ComputePool pool)
    : IScenarioBlocks, IDisposable
{
    private readonly ScenarioBlock[] blocks = [.. ranges.Select(range => new ScenarioBlock(form, range))];

    public IReadOnlyList<ScenarioRange> Ranges => ranges;

    public ComputePool Pool => pool;

    /// <summary>It has the answers when it returns, as the caller's thread does a share of the work.</summary>
    public Task<double[][]> AskAsync(BlockQuery query, CancellationToken cancellation) =>
        Task.FromResult(pool.Map(BlockLayout.Asked(ranges, query), block => blocks[block].Answer(query, cancellation)));

    public void Dispose()
    {
        foreach (var block in blocks)
            block.Dispose();
    }
}
