using System.Diagnostics;
using System.Diagnostics.CodeAnalysis;
using CompositeOpt.Contracts.Jobs;
using CompositeOpt.Core.Loop;
using CompositeOpt.Core.Telemetry;
using CompositeOpt.Evaluation.Blocks;
using CompositeOpt.Evaluation.Limits;
using CompositeOpt.Evaluation.Oracle;
using CompositeOpt.Evaluation.Prices.Passes;
using CompositeOpt.Evaluation.Splitting;
using CompositeOpt.Formats.Settings;
using CompositeOpt.Formats.Storage;
using CompositeOpt.Grains.Blocks;
using CompositeOpt.Grains.Tables;
using CompositeOpt.Modeling.Results;
using CompositeOpt.Modeling.Scenarios;
using Microsoft.Extensions.Logging;

namespace CompositeOpt.Grains.Jobs;

/// <summary>What a run starts from. <c>Began</c> is when the job first started; null if that is now.</summary>
internal sealed record RunStart(
    string Key, JobRecord Job, byte[]? Model, byte[]? Snapshot, DateTimeOffset? Began, ResidentJob? Resident,
    IterationLog Iterations);

/// <summary>
/// One start of a job: the solver's loops on a thread of their own, so that the coordinator stays free to answer. A run
/// stores nothing itself, but calls its coordinator. While the storage is full it goes on without checkpoints, and then
/// waits with its outcome. If it cannot deliver that for any other reason it simply ends, and the job is started again.
/// </summary>
[SuppressMessage("Design", "CA1001", Justification = "Its token sources have no timer, and last as its thread does.")]
internal sealed partial class JobRun
{
    /// <summary>Room in a full storage is made by an operator, so there is no use in asking more often.</summary>
    private static readonly TimeSpan PauseWhileFull = TimeSpan.FromSeconds(2);

    private readonly CancellationTokenSource cancelled = new();
    private readonly CancellationTokenSource aborted = new();
    private readonly RunHost host;
    private readonly RunStart start;
    private readonly ICoordinatorGrain coordinator;
    private readonly ILogger log;
    private readonly Task completion;
    private long checkpointed;
    private volatile DerivedRuns? derived;

    public JobRun(RunHost host, RunStart start)
    {
        this.host = host;
        this.start = start;
        log = host.Log;
        coordinator = host.Grains.GetGrain<ICoordinatorGrain>(RunKey.JobOf(start.Key));
        Desk = start.Job.IsPricing ? new PriceDesk() : null;
        if (start.Job.IsCancelled)
            Cancel();

        // The call that happened to start the run has no claim to its trace or to its request context.
        using (ExecutionContext.SuppressFlow())
            completion = OwnThread.RunAsync(RunAsync).Unwrap();
    }

    public string Key => start.Key;

    /// <summary>Where a client's queries go, if the job prices a decision.</summary>
    public PriceDesk? Desk { get; }

    public bool IsOver => completion.IsCompleted;

    /// <inheritdoc cref="DerivedRuns.ModelOf"/>
    public byte[]? DerivedModel(string run) => derived?.ModelOf(run);

    /// <summary>Ends the solve at its best point so far.</summary>
    public void Cancel() => _ = cancelled.CancelAsync();

    /// <summary>Ends the run with no outcome.</summary>
    public void Abort()
    {
        _ = aborted.CancelAsync();
        Cancel();
    }

    private async Task RunAsync()
    {
        try
        {
            var outcome = await SolveInSpanAsync();
            aborted.Token.ThrowIfCancellationRequested();
            await DeliverAsync(outcome);
        }
        catch (Exception error)
        {
            LogInterrupted(Key, aborted.IsCancellationRequested ? "its coordinator is leaving" : error.Message);
        }
    }

    private async Task DeliverAsync(JobOutcome outcome)
    {
        while (true)
        {
            try
            {
                await coordinator.FinishAsync(Key, outcome);
                return;
            }
            catch (Exception error) when (FullStorage.Caused(error))
            {
                LogWaitingForRoom(Key);
            }

            await Task.Delay(PauseWhileFull, aborted.Token);
        }
    }

    private async Task<JobOutcome> SolveInSpanAsync()
    {
        using var span = SolverTelemetry.Source.StartActivity("job", ActivityKind.Consumer, start.Job.TraceParent);
        span?.SetTag("compositeopt.job", RunKey.JobOf(Key)).SetTag("compositeopt.start", start.Job.Status!.Starts);
        return await SolveAsync();
    }

    private async Task<JobOutcome> SolveAsync()
    {
        var began = Stopwatch.GetTimestamp();
        HostedRun? hosted = null;
        try
        {
            var settings = SettingTable.Restore(start.Job.Settings);
            var form = start.Resident?.Form
                ?? CompositeForm.Of(ModelFormat.Read(start.Model!, host.Chunks.Fetch), host.Policy.Simulators);
            hosted = await host.Hosted.JoinAsync(Key, form);

            if (Desk is not null)
                return await ServePricesAsync(Desk, form);

            var hooks = start.Resident?.Hooks ?? new SolveHooks
            {
                OnIteration = start.Iterations.Add,
                OnCheckpoint = CheckpointAsync,
                Resume = start.Snapshot,
                TimeSpent = start.Began is { } first ? () => DateTimeOffset.UtcNow - first : null,
            };
            if (LimitMethod.Applies(form.Model, hooks.Resume))
            {
                derived = new DerivedRuns(host, start, settings.ScenariosPerGrain, form.Simulators, aborted.Token);
                var solving = LimitMethod.SolveAsync(form.Model, derived, settings.Solver, hooks, cancelled.Token);
                return new JobOutcome(ResultJson.Write((await solving).Since(began)), null);
            }

            var blocks = BlocksOf(form, BlockLayout.Of(form.Model, settings.ScenariosPerGrain, start.Job.Workers));
            var result = await ModelSolver.SolveAsync(form, blocks, settings.Solver, hooks, cancelled.Token);
            blocks.LogTraffic();
            return new JobOutcome(ResultJson.Write(result.Since(began)), null);
        }
        catch (InputException error)
        {
            return new JobOutcome(null, Fault.Of(error));
        }
        catch (Exception error) when (!aborted.IsCancellationRequested
            && error is not (StorageUnavailableException or SiloUnavailableException))
        {
            LogFailed(error, Key);
            return new JobOutcome(ResultJson.Write(Unsolved.After(error, hosted?.Form.Model).Since(began)), null);
        }
        finally
        {
            if (hosted is not null)
                host.Hosted.Leave(hosted);
        }
    }

    private async Task<JobOutcome> ServePricesAsync(PriceDesk desk, CompositeForm form)
    {
        const string Message = "The job priced a decision for a client, which has stopped asking.";
        var blocks = BlocksOf(form, PriceLayout.Of(form.Model));
        await desk.ServeAsync(blocks, cancelled.Token);
        blocks.LogTraffic();
        return new JobOutcome(ResultJson.Write(Unsolved.Because(SolveStatus.Cancelled, Message, form.Model)), null);
    }

    private GrainBlocks BlocksOf(CompositeForm form, IReadOnlyList<ScenarioRange> ranges)
    {
        var places = new BlockPlaces(Key, ranges, host.Membership, log);
        var isAlone = start.Resident is not null;
        return new GrainBlocks(form, places, host.Worker, host.Grains, log, aborted.Token) { IsAlone = isAlone };
    }

    // The clock decides only which snapshots are kept. For formulas, resuming from any of them gives the same bits.
    private Task CheckpointAsync(Func<byte[]> snapshot) =>
        checkpointed != 0 && Stopwatch.GetElapsedTime(checkpointed) < host.Policy.CheckpointInterval
            ? Task.CompletedTask
            : OwnThread.Keep(StoreAsync(snapshot()));

    private async Task StoreAsync(byte[] snapshot)
    {
        try
        {
            await coordinator.CheckpointAsync(Key, snapshot).WaitAsync(aborted.Token);
        }
        catch (Exception error) when (!aborted.IsCancellationRequested)
        {
            LogNoCheckpoint(Key, error.Message);
        }

        checkpointed = Stopwatch.GetTimestamp();
    }

    [LoggerMessage(LogLevel.Warning, "Run {Run} was interrupted, and its job will resume: {Reason}")]
    private partial void LogInterrupted(string run, string reason);

    [LoggerMessage(LogLevel.Warning, "Run {Run} could not store a checkpoint: {Reason}")]
    private partial void LogNoCheckpoint(string run, string reason);

    [LoggerMessage(LogLevel.Warning, "Run {Run} has ended, and waits for room in Redis to store its result")]
    private partial void LogWaitingForRoom(string run);

    [LoggerMessage(LogLevel.Error, "Run {Run} failed")]
    private partial void LogFailed(Exception error, string run);
}
