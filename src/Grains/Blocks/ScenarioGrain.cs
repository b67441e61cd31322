using System.Diagnostics;
using CompositeOpt.Contracts.Blocks;
using CompositeOpt.Contracts.Jobs;
using CompositeOpt.Core.Telemetry;
using CompositeOpt.Evaluation.Blocks;
using CompositeOpt.Evaluation.Blocks.Queries;
using CompositeOpt.Grains.Tables;
using Orleans.Concurrency;

namespace CompositeOpt.Grains.Blocks;

/// <summary>
/// Hosts one <see cref="ScenarioBlock"/>. It stores nothing: any activation can rebuild the block.
/// </summary>
[GrainType("compositeopt.scenarios"), Reentrant, KeyedSiloPlacement]
internal sealed class ScenarioGrain(HostedRuns runs, ResidentJobs residents, ComputePool pool)
    : Grain, IScenarioGrain
{
    /// <summary>Well within the response timeout, and the time after which Orleans warns of a slow call.</summary>
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(10);

    private readonly Dictionary<long, Work> undelivered = [];
    private BlockKey key = null!;
    private HostedRun run = null!;
    private CancellationTokenRegistration release;
    private Task latest = Task.CompletedTask;
    private ScenarioBlock? block;

    public override async Task OnActivateAsync(CancellationToken cancellationToken)
    {
        key = BlockKey.Parse(this.GetPrimaryKeyString());
        run = await runs.JoinAsync(key.Run);
        release = run.Released.UnsafeRegister(
            _ => GrainContext.Deactivate(new(DeactivationReasonCode.ApplicationRequested, "The run is over.")), null);
    }

    public override async Task OnDeactivateAsync(DeactivationReason reason, CancellationToken cancellationToken)
    {
        await release.DisposeAsync();
        foreach (var work in undelivered.Values)
            await work.Unwanted.CancelAsync();

        // A simulator may ignore the cancellation, and the silo need not wait for it.
        _ = latest.ContinueWith(_ => DropBlock(), TaskScheduler.Default);
        runs.Leave(run);
    }

    public async Task<BlockReply> AnswerAsync(BlockRequest request)
    {
        if (!undelivered.TryGetValue(request.Round, out var work))
        {
            var unwanted = CancellationTokenSource.CreateLinkedTokenSource(run.Released);
            work = new Work(StartAfter(latest, request, unwanted.Token), unwanted);
            undelivered[request.Round] = work;
            latest = work.Reply;
        }

        // A simulator may ignore the cancellation, and a call that waited for it would hold up the silo's shutdown.
        await work.Reply.WaitAtMost(Patience, work.Cancellation);
        if (!work.Reply.IsCompleted)
        {
            work.Cancellation.ThrowIfCancellationRequested();
            return BlockReply.Pending;
        }

        undelivered.Remove(request.Round);
        work.Unwanted.Dispose();
        return await work.Reply;
    }

    public Task AbandonAsync(long round)
    {
        undelivered.Remove(round, out var work);
        return work?.Unwanted.CancelAsync() ?? Task.CompletedTask;
    }

    // A block takes one query at a time.
    private Task<BlockReply> StartAfter(Task previous, BlockRequest request, CancellationToken unwanted)
    {
        Task<BlockReply> Start() => pool.RunAsync(() => Compute(request, unwanted));
        return previous.IsCompleted ? Start() : previous.ContinueWith(_ => Start(), TaskScheduler.Default).Unwrap();
    }

    private BlockReply Compute(BlockRequest request, CancellationToken unwanted)
    {
        using var span = StartSpan(request.TraceParent);
        try
        {
            unwanted.ThrowIfCancellationRequested();
            block ??= residents.GetValueOrDefault(RunKey.JobOf(key.Run))?.HeadStart.Take(key.Range)
                ?? new ScenarioBlock(run.Form, key.Range);
            var answer = block.Answer(QueryWire.Read(request.Query, run.Form), unwanted);
            return new BlockReply(new Numbers(answer.ToWire()), null);
        }
        catch (StorageUnavailableException)
        {
            // The block may be half loaded. The coordinator asks again.
            DropBlock();
            return BlockReply.Pending;
        }
        catch (OperationCanceledException) when (unwanted.IsCancellationRequested)
        {
            throw;
        }
        catch (Exception error)
        {
            span?.SetStatus(ActivityStatusCode.Error, error.Message);
            return new BlockReply(null, Fault.Of(error));
        }
    }

    private Activity? StartSpan(string? parent) => parent is null
        ? null
        : SolverTelemetry.Source.StartActivity("scenario grain", ActivityKind.Server, parent)
            ?.SetTag("compositeopt.silo", key.Silo.Endpoint.ToString());

    private void DropBlock()
    {
        block?.Dispose();
        block = null;
    }

    private sealed record Work(Task<BlockReply> Reply, CancellationTokenSource Unwanted)
    {
        public CancellationToken Cancellation { get; } = Unwanted.Token;
    }
}
