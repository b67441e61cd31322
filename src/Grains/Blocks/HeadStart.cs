using System.Collections.Concurrent;
using CompositeOpt.Evaluation.Blocks;
using CompositeOpt.Evaluation.Splitting;
using CompositeOpt.Modeling.Scenarios;

namespace CompositeOpt.Grains.Blocks;

/// <summary>Blocks that load while an embedded silo is still starting. Their grains take them over.</summary>
internal sealed class HeadStart : IDisposable
{
    private readonly ConcurrentDictionary<ScenarioRange, Task<ScenarioBlock>> begun = [];
    private readonly Lock gate = new();
    private bool isOver;

    /// <summary>
    /// Begins to load, on all threads but the one that starts the silo. Grains begin with the first block, so this begins with
    /// the last.
    /// </summary>
    public HeadStart(CompositeForm form, IReadOnlyList<ScenarioRange> ranges, int threads)
    {
        var waiting = new Stack<ScenarioRange>(form.Measures.Count > 0 ? ranges : []);
        for (var i = 0; i < Math.Min(Math.Max(threads - 1, 1), ranges.Count); i++)
            new Thread(() => Load(form, waiting)) { IsBackground = true }.Start();
    }

    /// <summary>
    /// The block for some scenarios, once it has loaded; null if it was not begun. No more are begun after the first call.
    /// </summary>
    public ScenarioBlock? Take(ScenarioRange range)
    {
        End();
        return begun.TryRemove(range, out var block) ? block.GetAwaiter().GetResult() : null;
    }

    public void Dispose()
    {
        End();
        foreach (var range in begun.Keys)
        {
            if (begun.TryRemove(range, out var block))
                block.ContinueWith(loaded => loaded.Result.Dispose(), CancellationToken.None,
                    TaskContinuationOptions.OnlyOnRanToCompletion, TaskScheduler.Default);
        }
    }

    private void End()
    {
        lock (gate)
            isOver = true;
    }

    private void Load(CompositeForm form, Stack<ScenarioRange> waiting)
    {
        while (true)
        {
            Task<ScenarioBlock> loading;
            lock (gate)
            {
                if (isOver || !waiting.TryPop(out var range))
                    return;
                begun[range] = loading = new Task<ScenarioBlock>(() =>
                {
                    var block = new ScenarioBlock(form, range);
                    block.Answer(new BlockQuery(QueryKind.Load, form.Model.Scenarios!.Count), CancellationToken.None);
                    return block;
                });
            }

            loading.RunSynchronously(TaskScheduler.Default);
        }
    }
}
