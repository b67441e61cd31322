using System.Diagnostics;
using System.Runtime.InteropServices;
using CompositeOpt.Contracts.Jobs;
using CompositeOpt.Evaluation.Blocks;

namespace CompositeOpt.Grains.Blocks;

/// <summary>
/// The run of a job that prices a decision. It has no loop of its own, but puts a client's queries to the blocks, one
/// at a time. A query needs no earlier one, so after a failure the client simply asks the next run.
/// </summary>
internal sealed class PriceDesk
{
    /// <summary>A client asks again within seconds, so one that has been silent for so long has gone.</summary>
    private static readonly TimeSpan LongestSilence = TimeSpan.FromMinutes(2);

    /// <summary>Well within the response timeout of the client's call.</summary>
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(5);

    private readonly TaskCompletionSource<Func<byte[], Task<byte[]>>> opened =
        new(TaskCreationOptions.RunContinuationsAsynchronously);

    private long lastHeard = Stopwatch.GetTimestamp();
    private long number = -1;
    private Task<byte[]>? answering;

    private TimeSpan Silence => Stopwatch.GetElapsedTime(Volatile.Read(ref lastHeard));

    /// <summary>Answers until the job is cancelled, or its client has gone.</summary>
    public async Task ServeAsync(GrainBlocks blocks, CancellationToken cancellation)
    {
        using var closing = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        var closed = closing.Token;
        async Task<byte[]> AskAsync(byte[] query)
        {
            var answer = await blocks.AskAsync(new PricingRound(query), closed);
            return MemoryMarshal.AsBytes(answer.ToWire().AsSpan()).ToArray();
        }

        Hear();
        opened.SetResult(AskAsync);
        while (!closed.IsCancellationRequested && Silence < LongestSilence)
            await OwnThread.Keep(Task.Delay(Patience, closed)).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        await closing.CancelAsync();
    }

    /// <inheritdoc cref="ICoordinatorGrain.PriceAsync"/>
    /// <remarks>Only the coordinator calls this, on its own scheduler.</remarks>
    public async Task<PriceReply> AnswerAsync(PriceRequest request)
    {
        Hear();
        if (request.Number > number)
        {
            number = request.Number;
            answering = Task.Run(async () => await (await opened.Task)(request.Query));
        }

        var awaited = answering!;
        await awaited.WaitAtMost(Patience);
        try
        {
            return awaited.IsCompleted ? new PriceReply(await awaited, null) : PriceReply.Pending;
        }
        catch (Exception error) when (error is not (OperationCanceledException or SiloUnavailableException))
        {
            return new PriceReply(null, Fault.Of(error));
        }
    }

    private void Hear() => Volatile.Write(ref lastHeard, Stopwatch.GetTimestamp());
}
