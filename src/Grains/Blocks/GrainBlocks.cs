using System.Diagnostics;
using CompositeOpt.Contracts.Blocks;
using CompositeOpt.Evaluation.Blocks;
using CompositeOpt.Grains.Jobs;
using CompositeOpt.Modeling.Scenarios;
using Microsoft.Extensions.Logging;

namespace CompositeOpt.Grains.Blocks;

/// <summary>
/// The blocks of a run, reached as grains. A call that fails is made again, on another silo once the membership has changed, so
/// the solver above never learns of a failure.
/// </summary>
/// <param name="run">The run's key.</param>
/// <param name="ranges">The scenarios of each block.</param>
/// <param name="host">The silo of the coordinator.</param>
/// <param name="aborted">Ends every query, even one that the solver makes with no token of its own.</param>
internal sealed partial class GrainBlocks(string run, IReadOnlyList<ScenarioRange> ranges, RunHost host, CancellationToken aborted)
    : IScenarioBlocks
{
    /// <summary>More calls than this at once would wait in queues for longer than their timeout.</summary>
    private const int MostCallsInFlight = 4096;

    private static readonly TimeSpan RetryDelay = TimeSpan.FromMilliseconds(500);

    private readonly ILogger log = host.Log;
    private readonly Lock gate = new();
    private Layout layout = new(MembershipVersion.MinValue, new SiloAddress[ranges.Count], new IScenarioGrain[ranges.Count]);
    private long rounds;
    private long calls;
    private long bytesSent;
    private long bytesReceived;
    private long complained;

    public IReadOnlyList<ScenarioRange> Ranges => ranges;

    public ComputePool Pool => host.Pool;

    public Task<double[][]> AskAsync(BlockQuery query, CancellationToken cancellation) =>
        (Task<double[][]>)OwnThread.Keep(AskAllAsync(query, cancellation));

    /// <summary>
    /// Logs what the run's queries have cost. The bytes are those of queries and answers, without Orleans' headers.
    /// </summary>
    public void LogTraffic() => LogTraffic(run, ranges.Count, rounds, calls, bytesSent, bytesReceived);

    private async Task<double[][]> AskAllAsync(BlockQuery query, CancellationToken cancellation)
    {
        using var stop = CancellationTokenSource.CreateLinkedTokenSource(cancellation, aborted);
        stop.Token.ThrowIfCancellationRequested();

        var asked = BlockLayout.Asked(ranges, query);
        var round = new Round(new BlockRequest(Interlocked.Increment(ref rounds), query.ToBytes(), Activity.Current?.Id), asked);
        var callers = new Task[Math.Min(asked, MostCallsInFlight)];
        for (var i = 0; i < callers.Length; i++)
            callers[i] = AskInTurnAsync(round, stop.Token);

        try
        {
            await Task.WhenAll(callers).WaitAsync(stop.Token).ConfigureAwait(false);
        }
        catch (OperationCanceledException)
        {
            Abandon(round);
            cancellation.ThrowIfCancellationRequested();
            throw;
        }

        // Blocks are asked in order, so the first fault is the same one in every run.
        if (Array.Find(round.Replies, reply => reply?.Fault is not null) is { Fault: { } fault })
            throw fault.ToException();

        var answers = Array.ConvertAll(round.Replies, reply => reply!.Answer!.Values);
        Interlocked.Add(ref calls, asked);
        Interlocked.Add(ref bytesSent, (long)asked * round.Request.Query.Length);
        Interlocked.Add(ref bytesReceived, sizeof(double) * answers.Sum(answer => answer.LongLength));
        return answers;
    }

    private async Task AskInTurnAsync(Round round, CancellationToken stop)
    {
        while (round.TryTake(out var block))
        {
            var grain = GrainOf(block);
            while (round.Replies[block] is null)
            {
                stop.ThrowIfCancellationRequested();
                try
                {
                    var reply = await grain.AnswerAsync(round.Request).ConfigureAwait(false);
                    if (reply.Answer is not null || reply.Fault is not null)
                        round.Record(block, reply);
                }
                catch (Exception error) when (!stop.IsCancellationRequested)
                {
                    Complain(block, error);
                    await Task.Delay(RetryDelay, stop).ConfigureAwait(false);
                    grain = GrainOf(block);
                }
            }
        }
    }

    private void Abandon(Round round)
    {
        for (var block = 0; block < round.Taken; block++)
        {
            if (round.Replies[block] is null)
                GrainOf(block).AbandonAsync(round.Request.Round).Ignore();
        }
    }

    private IScenarioGrain GrainOf(int block)
    {
        var members = host.Membership.CurrentSnapshot;
        lock (gate)
        {
            if (members.Version > layout.Version)
                layout = Spread(members);
            return layout.Grains[block];
        }
    }

    // A grain that has lost its block to another silo is collected when it has been idle, or when the run is released.
    private Layout Spread(ClusterMembershipSnapshot members)
    {
        var silos = members.ActiveSilos();
        if (silos.Length == 0)
            return layout.Version == MembershipVersion.MinValue
                ? throw new SiloUnavailableException("No silo is active.")
                : layout;

        // Each run begins its deal at another silo, or else every job of one block would land on the same.
        var first = (int)((uint)run.GetHashCode(StringComparison.Ordinal) % silos.Length);
        var homes = BlockSpread.Rebalance(layout.Homes, [.. silos[first..], .. silos[..first]]);
        LogSpread(run, homes.Length, silos.Length);
        return new Layout(members.Version, homes, [.. homes.Select((home, block) => home.Equals(layout.Homes[block])
            ? layout.Grains[block]
            : host.Grains.GetGrain<IScenarioGrain>(new BlockKey(run, ranges[block], home).ToString()))]);
    }

    private void Complain(int block, Exception error)
    {
        var last = Interlocked.Read(ref complained);
        if (Stopwatch.GetElapsedTime(last) > TimeSpan.FromSeconds(5)
            && Interlocked.CompareExchange(ref complained, Stopwatch.GetTimestamp(), last) == last)
            LogRetry(run, block, error.Message);
    }

    [LoggerMessage(LogLevel.Information, "Run {Run} has {Blocks} blocks on {Silos} silos")]
    private partial void LogSpread(string run, int blocks, int silos);

    [LoggerMessage(LogLevel.Information,
        "Run {Run} asked {Blocks} blocks in {Rounds} rounds and {Calls} calls, with {BytesSent} bytes out and {BytesReceived} back")]
    private partial void LogTraffic(string run, int blocks, long rounds, long calls, long bytesSent, long bytesReceived);

    [LoggerMessage(LogLevel.Warning, "Run {Run} asks block {Block} again: {Reason}")]
    private partial void LogRetry(string run, int block, string reason);

    private sealed record Layout(MembershipVersion Version, SiloAddress[] Homes, IScenarioGrain[] Grains);

    private sealed class Round(BlockRequest request, int blocks)
    {
        private int taken;
        private volatile bool faulted;

        public BlockRequest Request => request;

        public BlockReply?[] Replies { get; } = new BlockReply[blocks];

        public int Taken => Math.Min(Volatile.Read(ref taken), Replies.Length);

        public bool TryTake(out int block)
        {
            block = faulted ? Replies.Length : Interlocked.Increment(ref taken) - 1;
            return block < Replies.Length;
        }

        public void Record(int block, BlockReply reply)
        {
            Replies[block] = reply;
            if (reply.Fault is not null)
                faulted = true;
        }
    }
}
