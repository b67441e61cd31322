using CompositeOpt.Contracts.Blocks;
using CompositeOpt.Evaluation.Blocks;
using CompositeOpt.Evaluation.Blocks.Queries;
using CompositeOpt.Grains.Tables;
using CompositeOpt.Modeling.Scenarios;

namespace CompositeOpt.Grains.Blocks;

/// <summary>A merged answer for each subtree, or a fault, or neither while the work goes on.</summary>
internal sealed record ShareAnswer(BlockAnswer[]? Answers, BlockFault? Fault)
{
    public static ShareAnswer Pending { get; } = new(null, null);
}

/// <summary>
/// The scenario grains that one run has on this silo. It shares their work among the compute threads and merges their
/// answers, one request at a time.
/// </summary>
internal sealed class RunShare(string run, SiloAddress silo, IGrainFactory grains, ComputePool pool)
{
    /// <summary>More activations than this at once could wait in queues for longer than their timeout.</summary>
    private const int MostEnlistedAtOnce = 1024;

    /// <summary>Well within the response timeout, and the time after which Orleans warns of a slow call.</summary>
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(10);

    private readonly Lock gate = new();
    private readonly Dictionary<long, ScenarioGrain> enlisted = [];
    private readonly List<Work> undelivered = [];
    private Task latest = Task.CompletedTask;
    private bool wasAsked;

    public void Enlist(ScenarioGrain grain)
    {
        lock (gate)
            enlisted[grain.Key.Range.First] = grain;
    }

    /// <summary>Takes a grain out, and stops the work that may need it. The task ends when that has stopped.</summary>
    public Task Withdraw(ScenarioGrain grain)
    {
        lock (gate)
        {
            enlisted.Remove(grain.Key.Range.First);
            Stop(_ => true);
            return latest;
        }
    }

    public void Abandon(long round)
    {
        lock (gate)
            Stop(work => work.Request.Round == round);
    }

    /// <summary>Calls its grains if it has been asked since the last time. False if nothing is left of it.</summary>
    public bool Renew()
    {
        lock (gate)
        {
            var isInUse = wasAsked || !latest.IsCompleted;
            if (isInUse)
                EnlistAsync([.. enlisted.Values.Select(grain => grain.Key.Range)], CancellationToken.None).Ignore();
            wasAsked = false;
            return isInUse || enlisted.Count > 0;
        }
    }

    /// <inheritdoc cref="IWorkerGrain.AnswerAsync"/>
    /// <param name="request">The request.</param>
    /// <param name="query">Its query, if that has not travelled as bytes.</param>
    public async Task<ShareAnswer> AnswerAsync(SiloRequest request, RoundQuery? query)
    {
        var work = WorkOn(request, query);

        // A simulator may ignore the cancellation, and a call that waited for it would hold up the silo's shutdown.
        Task answering = work.Answer;
        await answering.WaitAsync(Patience, work.Unwanted.Token).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        if (!answering.IsCompleted)
        {
            work.Unwanted.Token.ThrowIfCancellationRequested();
            return ShareAnswer.Pending;
        }

        lock (gate)
            undelivered.Remove(work);
        return await work.Answer.ConfigureAwait(false);
    }

    /// <summary>
    /// Answers with the caller's thread as one of the workers, so that a short round passes between no threads. It is
    /// for a run that has the silo to itself, and makes no other requests.
    /// </summary>
    public async Task<ShareAnswer> AnswerWithCallerAsync(
        SiloRequest request, RoundQuery query, CancellationToken cancellation)
    {
        var ended = new TaskCompletionSource();
        lock (gate)
        {
            wasAsked = true;
            latest = ended.Task;
        }

        try
        {
            return await ComputeAsync(request, query, withCaller: true, cancellation).ConfigureAwait(false);
        }
        finally
        {
            ended.SetResult();
        }
    }

    private static List<ScenarioRange> RangesOf(SiloRequest request)
    {
        List<ScenarioRange> ranges = [];
        foreach (var subtree in request.Subtrees)
        {
            for (long block = subtree.First; block < subtree.End; block++)
            {
                var first = block * request.BlockSize;
                ranges.Add(new ScenarioRange(first, (int)Math.Min(request.BlockSize, request.Scenarios - first)));
            }
        }

        return ranges;
    }

    private static BlockAnswer[] Merge(BlockAnswer[] answers, Subtree[] subtrees)
    {
        var merged = new BlockAnswer[subtrees.Length];
        for (int k = 0, first = 0; k < merged.Length; first += subtrees[k].Count, k++)
            merged[k] = BlockAnswer.MergeAll(answers[first..(first + subtrees[k].Count)]);
        return merged;
    }

    private static RoundQuery Read(SiloRequest request, HostedRun hosted) => request.IsPricing
        ? new PricingRound(request.Query)
        : new SolverRound(QueryWire.Read(request.Query, hosted.Form), hosted.Form);

    private void Stop(Predicate<Work> isUnwanted)
    {
        foreach (var work in undelivered.FindAll(isUnwanted))
            _ = work.Unwanted.CancelAsync();
        undelivered.RemoveAll(isUnwanted);
    }

    private Work WorkOn(SiloRequest request, RoundQuery? query)
    {
        lock (gate)
        {
            wasAsked = true;
            if (undelivered.Find(work => work.IsOn(request)) is { } begun)
                return begun;

            var unwanted = new CancellationTokenSource();
            var work = new Work(request, ComputeAfterAsync(latest, request, query, unwanted.Token), unwanted);
            undelivered.Add(work);
            latest = work.Answer;
            return work;
        }
    }

    private async Task<ShareAnswer> ComputeAfterAsync(
        Task previous, SiloRequest request, RoundQuery? query, CancellationToken unwanted)
    {
        await previous.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        return await ComputeAsync(request, query, withCaller: false, unwanted).ConfigureAwait(false);
    }

    private async Task<ShareAnswer> ComputeAsync(
        SiloRequest request, RoundQuery? query, bool withCaller, CancellationToken unwanted)
    {
        var ranges = RangesOf(request);
        var found = Find(ranges);
        if (found is null)
        {
            var enlisting = EnlistAsync(ranges, unwanted);
            await (withCaller ? OwnThread.Keep(enlisting) : enlisting).ConfigureAwait(false);
        }

        var blocks = found ?? Find(ranges) ?? throw new SiloUnavailableException($"A block of {run} has left {silo}.");
        query ??= Read(request, blocks[0].Run);
        var order = pool.Threads > 1 ? query.Order(blocks.Length, block => blocks[block].Contents) : null;
        BlockAnswer Ask(int block) => blocks[block].Answer(query, request, unwanted);
        try
        {
            var answers = withCaller
                ? pool.Map(blocks.Length, Ask, order)
                : await pool.MapAsync(blocks.Length, Ask, order).ConfigureAwait(false);
            return new ShareAnswer(Merge(answers, request.Subtrees), null);
        }
        catch (BlockFailedException failure)
        {
            return new ShareAnswer(null, failure.Fault);
        }
        catch (StorageUnavailableException)
        {
            return ShareAnswer.Pending;
        }
    }

    /// <summary>The grains of some blocks; null unless all are enlisted.</summary>
    private ScenarioGrain[]? Find(List<ScenarioRange> ranges)
    {
        var found = new ScenarioGrain[ranges.Count];
        lock (gate)
        {
            for (var k = 0; k < found.Length; k++)
            {
                if (!enlisted.TryGetValue(ranges[k].First, out var grain))
                    return null;
                found[k] = grain;
            }
        }

        return found;
    }

    private async Task EnlistAsync(List<ScenarioRange> ranges, CancellationToken cancellation)
    {
        List<Task> calls = [];
        for (var k = 0; k < ranges.Count; k++)
        {
            calls.Add(grains.GetGrain<IScenarioGrain>(new BlockKey(run, ranges[k], silo).ToString()).EnlistAsync());
            if (calls.Count < MostEnlistedAtOnce && k + 1 < ranges.Count)
                continue;
            await Task.WhenAll(calls).WaitAsync(cancellation).ConfigureAwait(false);
            calls.Clear();
        }
    }

    private sealed record Work(SiloRequest Request, Task<ShareAnswer> Answer, CancellationTokenSource Unwanted)
    {
        public bool IsOn(SiloRequest other) =>
            Request.Round == other.Round && Request.Subtrees.SequenceEqual(other.Subtrees);
    }
}
