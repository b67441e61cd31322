using System.Diagnostics;
using System.Diagnostics.CodeAnalysis;
using CompositeOpt.Contracts.Blocks;
using CompositeOpt.Contracts.Jobs;
using CompositeOpt.Core.Telemetry;
using CompositeOpt.Evaluation.Blocks.Queries;
using CompositeOpt.Grains.Tables;

namespace CompositeOpt.Grains.Blocks;

/// <summary>
/// Hosts one block of scenarios, and answers for it. It stores nothing: any activation can rebuild the block.
/// </summary>
[GrainType("compositeopt.scenarios"), KeyedSiloPlacement]
[SuppressMessage("Design", "CA1001", Justification = "Its block is freed after its last work, which may outlast it.")]
internal sealed class ScenarioGrain(HostedRuns runs, ResidentJobs residents, SiloWorker worker)
    : Grain, IScenarioGrain
{
    private CancellationTokenRegistration release;
    private RunShare? share;

    public BlockKey Key { get; private set; } = null!;

    public HostedRun Run { get; private set; } = null!;

    public BlockContents Contents { get; private set; } = null!;

    public override async Task OnActivateAsync(CancellationToken cancellationToken)
    {
        Key = BlockKey.Parse(this.GetPrimaryKeyString());
        Run = await runs.JoinAsync(Key.Run);
        Contents = new BlockContents(Run, Key.Range, residents.GetValueOrDefault(RunKey.JobOf(Key.Run))?.HeadStart);
        release = Run.Released.UnsafeRegister(
            _ => GrainContext.Deactivate(new(DeactivationReasonCode.ApplicationRequested, "The run is over.")), null);
    }

    public override async Task OnDeactivateAsync(DeactivationReason reason, CancellationToken cancellationToken)
    {
        await release.DisposeAsync();

        // A simulator may ignore the cancellation, and the silo need not wait for it.
        var lastWork = share?.Withdraw(this) ?? Task.CompletedTask;
        _ = lastWork.ContinueWith(_ => Contents.Dispose(), TaskScheduler.Default);
        runs.Leave(Run);
    }

    public Task EnlistAsync()
    {
        share = worker.ShareOf(Key.Run);
        share.Enlist(this);
        return Task.CompletedTask;
    }

    /// <summary>Runs on a compute thread. The share that the grain is enlisted in asks one query at a time.</summary>
    /// <exception cref="BlockFailedException">Asking again would not help.</exception>
    public BlockAnswer Answer(RoundQuery query, SiloRequest request, CancellationToken unwanted)
    {
        using var span = StartSpan(request.TraceParent);
        try
        {
            unwanted.ThrowIfCancellationRequested();
            return query.AnswerIn(Contents, unwanted);
        }
        catch (StorageUnavailableException)
        {
            // The block may be half loaded.
            Contents.Dispose();
            throw;
        }
        catch (Exception error) when (error is not OperationCanceledException || !unwanted.IsCancellationRequested)
        {
            span?.SetStatus(ActivityStatusCode.Error, error.Message);
            var block = (int)(Key.Range.First / request.BlockSize);
            throw new BlockFailedException(new BlockFault(block, Fault.Of(error)));
        }
    }

    private Activity? StartSpan(string? parent) => parent is null
        ? null
        : SolverTelemetry.Source.StartActivity("scenario grain", ActivityKind.Server, parent)
            ?.SetTag("compositeopt.silo", Key.Silo.Endpoint.ToString());
}

/// <summary>Carries a block's fault out of a round, within its silo.</summary>
internal sealed class BlockFailedException(BlockFault fault) : Exception(fault.Fault.Cause)
{
    public BlockFault Fault => fault;
}
