using System.Diagnostics;
using CompositeOpt.Contracts.Blocks;
using CompositeOpt.Evaluation.Blocks;
using CompositeOpt.Evaluation.Blocks.Queries;
using CompositeOpt.Evaluation.Splitting;
using CompositeOpt.Modeling.Scenarios;
using Microsoft.Extensions.Logging;

namespace CompositeOpt.Grains.Blocks;

/// <summary>
/// The blocks of a run, reached as grains. A call that fails is made again, on another silo once the membership has
/// changed, so the solver above learns only of a failure that lasts.
/// </summary>
/// <param name="form">The form that the blocks evaluate.</param>
/// <param name="places">Where the blocks are.</param>
/// <param name="pool">The threads of the coordinator's silo.</param>
/// <param name="log">The run's log.</param>
/// <param name="aborted">Ends every query, even one that the solver makes with no token of its own.</param>
internal sealed partial class GrainBlocks(
    CompositeForm form, BlockPlaces places, ComputePool pool, ILogger log, CancellationToken aborted)
    : IScenarioBlocks
{
    /// <summary>More calls than this at once would wait in queues for longer than their timeout.</summary>
    private const int MostCallsInFlight = 4096;

    /// <summary>Half of the time for which Orleans refuses a connection that has failed.</summary>
    private static readonly TimeSpan RetryDelay = TimeSpan.FromMilliseconds(500);

    /// <summary>The least time between two warnings. All the blocks of a lost silo fail at once.</summary>
    private static readonly TimeSpan WarningInterval = TimeSpan.FromSeconds(5);

    private long rounds;
    private long calls;
    private long bytesSent;
    private long bytesReceived;
    private long warned;

    public IReadOnlyList<ScenarioRange> Ranges => places.Ranges;

    public ComputePool Pool => pool;

    public async Task<TAnswer> AskAsync<TAnswer>(BlockQuery<TAnswer> query, CancellationToken cancellation)
        where TAnswer : BlockAnswer<TAnswer>
    {
        var asking = AskAllAsync(query, cancellation);
        await OwnThread.Keep(asking);
        return BlockAnswer.MergeAll(Array.ConvertAll(await asking, wire => query.ReadAnswer(wire, form)));
    }

    /// <summary>
    /// Logs what the run's queries have cost. The bytes are those of queries and answers, without Orleans' headers.
    /// </summary>
    public void LogTraffic() => LogTraffic(log, places.Run, Ranges.Count, rounds, calls, bytesSent, bytesReceived);

    /// <summary>The answer of each block, as it travelled.</summary>
    private async Task<double[][]> AskAllAsync(BlockQuery query, CancellationToken cancellation)
    {
        using var stop = CancellationTokenSource.CreateLinkedTokenSource(cancellation, aborted);
        stop.Token.ThrowIfCancellationRequested();

        var asked = BlockLayout.Asked(Ranges, query.At.ScenarioLimit);
        var number = Interlocked.Increment(ref rounds);
        var round = new Round(new BlockRequest(number, query.ToBytes(), Activity.Current?.Id), asked);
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
        for (var block = round.Take(); block < round.Replies.Length; block = round.Take())
        {
            var grain = places.GrainOf(block);
            var faults = default(CallFaults);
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
                    faults.ThrowIfLasting(error);
                    Warn(block, error);
                    await Task.Delay(RetryDelay, stop).ConfigureAwait(false);
                    grain = places.GrainOf(block);
                }
            }
        }
    }

    private void Abandon(Round round)
    {
        for (var block = 0; block < round.Taken; block++)
        {
            if (round.Replies[block] is null)
                places.GrainOf(block).AbandonAsync(round.Request.Round).Ignore();
        }
    }

    private void Warn(int block, Exception error)
    {
        var last = Interlocked.Read(ref warned);
        if (Stopwatch.GetElapsedTime(last) <= WarningInterval)
            return;

        var replaced = Interlocked.CompareExchange(ref warned, Stopwatch.GetTimestamp(), last);
        if (replaced == last)
            LogRetry(log, places.Run, block, error.Message);
    }

    [LoggerMessage(LogLevel.Information, "Run {Run} asked {Blocks} blocks in {Rounds} rounds and {Calls} calls, "
        + "with {BytesSent} bytes out and {BytesReceived} back")]
    private static partial void LogTraffic(
        ILogger log, string run, int blocks, long rounds, long calls, long bytesSent, long bytesReceived);

    [LoggerMessage(LogLevel.Warning, "Run {Run} asks block {Block} again: {Reason}")]
    private static partial void LogRetry(ILogger log, string run, int block, string reason);

    private sealed class Round(BlockRequest request, int blocks)
    {
        private int taken;
        private volatile bool faulted;

        public BlockRequest Request => request;

        public BlockReply?[] Replies { get; } = new BlockReply[blocks];

        public int Taken => Math.Min(Volatile.Read(ref taken), Replies.Length);

        /// <summary>The next block to ask. It lies past the last when none is left, or once one has faulted.</summary>
        public int Take() => faulted ? Replies.Length : Interlocked.Increment(ref taken) - 1;

        public void Record(int block, BlockReply reply)
        {
            Replies[block] = reply;
            if (reply.Fault is not null)
                faulted = true;
        }
    }
}
