using CompositeOpt.Modeling.Scenarios;
using CompositeOpt.Modeling.Splitting;

namespace CompositeOpt.Modeling.Blocks;

/// <summary>Blocks in this process, on plain threads.</summary>
internal sealed class LocalBlocks(CompositeForm form, IReadOnlyList<ScenarioRange> ranges, ComputePool pool)
    : IScenarioBlocks, IDisposable
{
    private readonly ScenarioBlock[] blocks = [.. ranges.Select(range => new ScenarioBlock(form, range))];

    public IReadOnlyList<ScenarioRange> Ranges => ranges;

    public Task<double[][]> AskAsync(BlockQuery query, CancellationToken cancellation) =>
        Task.WhenAll(blocks.TakeWhile(block => block.Range.First < query.ScenarioLimit)
            .Select(block => pool.RunAsync(() => block.Answer(query, cancellation))));

    public void Dispose()
    {
        foreach (var block in blocks)
            block.Dispose();
    }
}
