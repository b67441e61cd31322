using CompositeOpt.Evaluation.Blocks.Queries;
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
    public Task<TAnswer> AskAsync<TAnswer>(BlockQuery<TAnswer> query, CancellationToken cancellation)
        where TAnswer : BlockAnswer<TAnswer>
    {
        var asked = BlockLayout.Asked(ranges, query.At.ScenarioLimit);
        var order = pool.Threads > 1 ? LongestFirst.Order(query, asked, block => blocks[block].FunctionSeconds) : null;
        var answers = pool.Map(asked, block => (TAnswer)blocks[block].Answer(query, cancellation), order);
        return Task.FromResult(BlockAnswer.MergeAll(answers));
    }

    public void Dispose()
    {
        foreach (var block in blocks)
            block.Dispose();
    }
}
