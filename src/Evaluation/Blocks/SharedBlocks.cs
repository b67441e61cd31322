using CompositeOpt.Evaluation.Blocks.Queries;
using CompositeOpt.Modeling.Scenarios;

namespace CompositeOpt.Evaluation.Blocks;

/// <summary>Lets several solves use the same blocks, which answer one query at a time.</summary>
internal sealed class SharedBlocks(IScenarioBlocks blocks) : IScenarioBlocks, IDisposable
{
    private readonly SemaphoreSlim turn = new(1);

    public IReadOnlyList<ScenarioRange> Ranges => blocks.Ranges;

    public ComputePool Pool => blocks.Pool;

    public async Task<TAnswer> AskAsync<TAnswer>(BlockQuery<TAnswer> query, CancellationToken cancellation)
        where TAnswer : BlockAnswer<TAnswer>
    {
        await turn.WaitAsync(cancellation);
        try
        {
            return await blocks.AskAsync(query, cancellation);
        }
        finally
        {
            turn.Release();
        }
    }

    public void Dispose() => turn.Dispose();
}
