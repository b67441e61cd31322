using System.Collections.Concurrent;
using CompositeOpt.Evaluation.Blocks;
using CompositeOpt.Evaluation.Blocks.Queries;
using CompositeOpt.Evaluation.Splitting;
using CompositeOpt.Modeling.Scenarios;

namespace CompositeOpt.Grains.Blocks;

/// <summary>Blocks that load while an embedded silo is still starting. Their grains take them over.</summary>
internal sealed class HeadStart : IDisposable
{
    private readonly ConcurrentDictionary<ScenarioRange, Task<ScenarioBlock>> begun = [];
    private readonly Lock gate = new();
    private readonly CancellationTokenSource unwanted = new();
    private bool isOver;

    /// <summary>
    /// Begins to load, on all threads but the one that starts the silo. Grains begin with the first block, so this
    /// begins with the last.
    /// </summary>
    public HeadStart(CompositeForm form, IReadOnlyList<ScenarioRange> ranges, int threads)
    {
        var waiting = new Stack<ScenarioRange>(form.Measures.Count > 0 ? ranges : []);
        for (var i = 0; i < Math.Min(Math.Max(threads - 1, 1), ranges.Count); i++)
            new Thread(() => Load(form, waiting)) { IsBackground = true }.Start();
    }

    /// <summary>
    /// The block for some scenarios, once it has loaded; null if it was not begun. None is begun after the first call.
    /// </summary>
    public ScenarioBlock? Take(ScenarioRange range)
    {
        End();
        begun.TryRemove(range, out var block);
        return block?.GetAwaiter().GetResult();
    }

    /// <summary>Stops the blocks that are still loading, and frees those that no grain has taken.</summary>
    public void Dispose()
    {
        End();
        unwanted.Cancel();
        foreach (var range in begun.Keys)
        {
            begun.TryRemove(range, out var block);
            block?.ContinueWith(loaded => loaded.Result.Dispose(), CancellationToken.None,
                TaskContinuationOptions.OnlyOnRanToCompletion, TaskScheduler.Default);
        }
    }

    private ScenarioBlock Loaded(CompositeForm form, ScenarioRange range)
    {
        var block = new ScenarioBlock(form, range);
        block.Answer(new LoadQuery(new MeasurePoint(form.Model.Scenarios!.Count)), unwanted.Token);
        return block;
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
                if (isOver || waiting.Count == 0)
                    return;
                var range = waiting.Pop();
                loading = new Task<ScenarioBlock>(() => Loaded(form, range));
                begun[range] = loading;
            }

            loading.RunSynchronously(TaskScheduler.Default);
        }
    }
}
