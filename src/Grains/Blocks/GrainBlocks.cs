using System.Diagnostics;
using CompositeOpt.Contracts.Blocks;
using CompositeOpt.Evaluation.Blocks;
using CompositeOpt.Evaluation.Blocks.Queries;
using CompositeOpt.Evaluation.Splitting;
using CompositeOpt.Modeling.Scenarios;
using Microsoft.Extensions.Logging;

namespace CompositeOpt.Grains.Blocks;

/// <summary>
/// The blocks of a run, reached as grains with one call to each silo in a round. A call that fails is made again, to
/// other silos once the membership has changed, so the solver above learns only of a failure that lasts.
/// </summary>
/// <param name="form">The form that the blocks evaluate.</param>
/// <param name="places">Where the blocks are.</param>
/// <param name="here">The coordinator's own silo, which needs no message.</param>
/// <param name="grains">The way to the others.</param>
/// <param name="log">The run's log.</param>
/// <param name="aborted">Ends every query, even one that the solver makes with no token of its own.</param>
internal sealed partial class GrainBlocks(
    CompositeForm form, BlockPlaces places, SiloWorker here, IGrainFactory grains, ILogger log,
    CancellationToken aborted)
    : IScenarioBlocks
{
    /// <summary>Half of the time for which Orleans refuses a connection that has failed.</summary>
    private static readonly TimeSpan RetryDelay = TimeSpan.FromMilliseconds(500);

    /// <summary>The least time between two warnings. A call to a lost silo fails for many seconds.</summary>
    private static readonly TimeSpan WarningInterval = TimeSpan.FromSeconds(5);

    private readonly Dictionary<SiloAddress, IWorkerGrain> workers = [];
    private long rounds;
    private long calls;
    private int mostCalls;
    private long bytesSent;
    private long bytesReceived;
    private long warned;

    public IReadOnlyList<ScenarioRange> Ranges => places.Ranges;

    public ComputePool Pool => here.Pool;

    public int Processes => places.Silos;

    /// <summary>Whether the run has a lone silo to itself, so that its own thread may be one of the workers.</summary>
    public bool IsAlone { get; init; }

    public async Task<TAnswer> AskAsync<TAnswer>(BlockQuery<TAnswer> query, CancellationToken cancellation)
        where TAnswer : BlockAnswer<TAnswer> => (TAnswer)await AskAsync(new SolverRound(query, form), cancellation);

    public async Task<BlockAnswer> AskAsync(RoundQuery query, CancellationToken cancellation)
    {
        using var stop = CancellationTokenSource.CreateLinkedTokenSource(cancellation, aborted);
        stop.Token.ThrowIfCancellationRequested();

        var round = new Round(query, NextRequest(query), stop.Token);
        var asking = AskHoldersAsync(round, [new Subtree(0, BlockLayout.Asked(Ranges, query.ScenarioLimit))]);
        await OwnThread.Keep(asking.EndedOrCancelled(stop.Token));
        if (!asking.IsCompletedSuccessfully)
        {
            Abandon(round);
            cancellation.ThrowIfCancellationRequested();
            stop.Token.ThrowIfCancellationRequested();
            await asking;
        }

        calls += round.Calls;
        mostCalls = Math.Max(mostCalls, round.Calls);

        // The fault of the first block that has one is the same in every run.
        if (round.Fault is { } first)
            throw first.Fault.ToException();
        return SubtreeAnswer.MergeAll(round.Answers);
    }

    /// <summary>
    /// Logs what the run's queries have cost. The bytes are those that passed between silos, without Orleans' headers.
    /// </summary>
    public void LogTraffic() =>
        LogTraffic(log, places.Run, Ranges.Count, rounds, calls, mostCalls, bytesSent, bytesReceived);

    private SiloRequest NextRequest(RoundQuery query) => new()
    {
        Run = places.Run,
        Round = Interlocked.Increment(ref rounds),
        BlockSize = Ranges[0].Count,
        Scenarios = Ranges[^1].End,
        IsPricing = query is PricingRound,
        TraceParent = Activity.Current?.Id,
    };

    // The other silos are called first, as their answers have the longer way.
    private Task AskHoldersAsync(Round round, Subtree[] wanted, CallFaults faults = default)
    {
        var shares = places.Divide(wanted);
        shares.Remove(here.Address, out var own);
        List<Task> asking = [];
        foreach (var (silo, subtrees) in shares)
            asking.Add(AskSiloAsync(round, silo, [.. subtrees], faults));
        if (own is not null)
            asking.Add(AskSiloAsync(round, here.Address, [.. own], faults));
        return Task.WhenAll(asking);
    }

    private async Task AskSiloAsync(Round round, SiloAddress silo, Subtree[] subtrees, CallFaults faults)
    {
        var request = round.Request with { Subtrees = subtrees };
        try
        {
            var answer = ShareAnswer.Pending;
            while (answer == ShareAnswer.Pending)
                answer = await CallAsync(round, silo, request).ConfigureAwait(false);
            round.Record(subtrees, answer);
        }
        catch (Exception error) when (!round.Stop.IsCancellationRequested)
        {
            faults.ThrowIfLasting(error);
            Warn(silo, error);
            await Task.Delay(RetryDelay, round.Stop).ConfigureAwait(false);
            await AskHoldersAsync(round, subtrees, faults).ConfigureAwait(false);
        }
    }

    private Task<ShareAnswer> CallAsync(Round round, SiloAddress silo, SiloRequest request)
    {
        round.Stop.ThrowIfCancellationRequested();
        round.CountCall(silo);
        if (!silo.Equals(here.Address))
            return CallOtherAsync(round, silo, request with { Query = round.Bytes });

        var share = here.ShareOf(places.Run);
        return IsAlone
            ? share.AnswerWithCallerAsync(request, round.Query, round.Stop)
            : share.AnswerAsync(request, round.Query);
    }

    private async Task<ShareAnswer> CallOtherAsync(Round round, SiloAddress silo, SiloRequest request)
    {
        var (wires, fault) = await WorkerAt(silo).AnswerAsync(request).ConfigureAwait(false);
        Interlocked.Add(ref bytesSent, request.Query.Length);
        if (wires is null)
            return new ShareAnswer(null, fault);

        Interlocked.Add(ref bytesReceived, sizeof(double) * wires.Sum(wire => wire.Values.LongLength));
        return new ShareAnswer(Array.ConvertAll(wires, wire => round.Query.ReadAnswer(wire.Values)), null);
    }

    private IWorkerGrain WorkerAt(SiloAddress silo)
    {
        lock (workers)
        {
            if (!workers.TryGetValue(silo, out var worker))
                workers[silo] = worker = grains.GetGrain<IWorkerGrain>(silo.ToParsableString());
            return worker;
        }
    }

    private void Abandon(Round round)
    {
        foreach (var silo in round.Silos())
        {
            if (silo.Equals(here.Address))
                here.ShareOf(places.Run).Abandon(round.Request.Round);
            else
                WorkerAt(silo).AbandonAsync(places.Run, round.Request.Round).Ignore();
        }
    }

    private void Warn(SiloAddress silo, Exception error)
    {
        var last = Interlocked.Read(ref warned);
        if (Stopwatch.GetElapsedTime(last) <= WarningInterval)
            return;

        var replaced = Interlocked.CompareExchange(ref warned, Stopwatch.GetTimestamp(), last);
        if (replaced == last)
            LogRetry(log, places.Run, silo, error.Message);
    }

    [LoggerMessage(LogLevel.Information, "Run {Run} asked {Blocks} blocks in {Rounds} rounds and {Calls} calls, "
        + "at most {MostCalls} in one, with {BytesSent} bytes out and {BytesReceived} back")]
    private static partial void LogTraffic(
        ILogger log, string run, int blocks, long rounds, long calls, int mostCalls, long bytesSent,
        long bytesReceived);

    [LoggerMessage(LogLevel.Warning, "Run {Run} asks again for the blocks of {Silo}: {Reason}")]
    private static partial void LogRetry(ILogger log, string run, SiloAddress silo, string reason);
}
