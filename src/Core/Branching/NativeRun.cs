using System.Collections.Concurrent;
using CompositeOpt.Numerics.Linear;
using CompositeOpt.Numerics.Linear.Mixed;
using CompositeOpt.Numerics.Linear.Native;

namespace CompositeOpt.Core.Branching;

/// <summary>
/// One search by HiGHS, on a thread of its own. In a large root HiGHS may not ask whether to stop for minutes, so a
/// solve that is stopped returns with the progress so far, and the thread ends when HiGHS next asks.
/// </summary>
internal sealed class NativeRun
{
    /// <summary>How long a stopped solve waits for HiGHS to end. It is a part of the deadline's grace.</summary>
    private static readonly TimeSpan Patience = TimeSpan.FromMilliseconds(300);

    /// <summary>
    /// News is a better point, or so many more nodes, or a bound that has closed this part of the gap.
    /// </summary>
    private const int NodesPerNews = 100;

    /// <inheritdoc cref="NodesPerNews"/>
    private const double GapShareOfNews = 0.1;

    private readonly BlockingCollection<MixedSolution> news = [];
    private readonly Task<MixedSolution> search;
    private volatile MixedSolution latest = MixedSolution.None;
    private MixedSolution told = MixedSolution.None;

    public NativeRun(MixedProgram program, SearchSettings settings, CancellationToken cancellation)
    {
        MixedSolution Search()
        {
            try
            {
                return MixedSolver.Search(program, settings with { OnProgress = Hear }, cancellation);
            }
            finally
            {
                news.CompleteAdding();
            }
        }

        search = Task.Factory.StartNew(
            Search, CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default);
    }

    /// <summary>Waits for the next news; null once the search has ended or the token is set.</summary>
    public MixedSolution? Next(CancellationToken cancellation)
    {
        try
        {
            return news.TryTake(out var state, Timeout.Infinite, cancellation) ? state : null;
        }
        catch (OperationCanceledException)
        {
            return null;
        }
    }

    /// <summary>How it ended; or, if it was stopped and has not yet noticed, where it stood.</summary>
    public MixedSolution End()
    {
        var hasEnded = news.IsAddingCompleted || Task.WaitAny([search], Patience) == 0;
        return hasEnded ? search.GetAwaiter().GetResult() : latest;
    }

    private void Hear(MixedSolution state)
    {
        latest = state;
        var gap = double.IsFinite(state.Objective) ? state.Objective - told.Bound : Math.Abs(told.Bound);
        var hasRisen = state.Bound > told.Bound && !(state.Bound - told.Bound < GapShareOfNews * gap);
        if (state.Point == told.Point && state.Nodes < told.Nodes + NodesPerNews && !hasRisen)
            return;
        told = state;
        news.Add(state);
    }
}
