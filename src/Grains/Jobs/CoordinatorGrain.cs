using CompositeOpt.Contracts.Jobs;
using CompositeOpt.Contracts.Tables;
using CompositeOpt.Evaluation.Blocks;
using CompositeOpt.Evaluation.Simulation;
using CompositeOpt.Formats.Settings;
using CompositeOpt.Formats.Storage;
using CompositeOpt.Grains.Blocks;
using CompositeOpt.Grains.Storage;
using CompositeOpt.Modeling.Results;
using Microsoft.Extensions.Logging;

namespace CompositeOpt.Grains.Jobs;

/// <summary>
/// The life of one job. Its stored record is the truth, and <see cref="AdvanceAsync"/> brings everything else into line
/// with it. So all failures are mended in one way: a new activation reads the record, and a watchdog or a reminder
/// advances it.
/// </summary>
[GrainType("compositeopt.coordinator")]
internal sealed partial class CoordinatorGrain(
    [PersistentState("job")] IPersistentState<JobRecord> record,
    [PersistentState("model")] IPersistentState<StoredBytes> model,
    [PersistentState("progress")] IPersistentState<JobProgress> progress,
    RunHost host, ResidentJobs residents, ILogger<CoordinatorGrain> log) : Grain, ICoordinatorGrain, IRemindable
{
    /// <summary>A job that keeps bringing its silo down must not do so for ever.</summary>
    private const int MostFruitlessStarts = 10;

    /// <summary>The latest iterations that are stored for watchers. They are written with every checkpoint.</summary>
    private const int StoredIterations = 1000;

    /// <summary>The characters of a name that are kept. The registry stores every job's name in one record.</summary>
    private const int LongestName = 200;

    /// <summary>The calls in flight while a table is released, which leaves the storage free for other jobs.</summary>
    private const int ChunksReleasedAtOnce = 64;

    private const string Reminder = "advance";

    /// <summary>How long a watcher waits for news: well within the response timeout of that call.</summary>
    private static readonly TimeSpan LongestWatch = TimeSpan.FromSeconds(5);

    /// <summary>The shortest period that Orleans allows a reminder.</summary>
    private static readonly TimeSpan ReminderPeriod = TimeSpan.FromMinutes(1);

    /// <summary>Orleans takes no reminder more than 49 days ahead. One that comes early sets the next.</summary>
    private static readonly TimeSpan LongestReminder = TimeSpan.FromDays(30);

    private IterationLog iterations = new([]);
    private TaskCompletionSource ended = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private JobRun? run;

    /// <summary>
    /// The status as last stored. Calls that interleave with a write see this, and never an end that might be lost.
    /// </summary>
    private JobStatus? stored;

    private string Id => this.GetPrimaryKeyString();

    private JobRecord Job => record.State;

    private IRegistryGrain Registry => GrainFactory.GetGrain<IRegistryGrain>(0);

    private JobStatus? Status => stored?.State == JobState.Running ? stored.At(iterations.Latest) : stored;

    public override Task OnActivateAsync(CancellationToken cancellationToken)
    {
        if (Job.Version > JobRecord.LatestVersion)
        {
            throw new NotSupportedException(
                $"Job {Id} has format {Job.Version}, and needs a later version of CompositeOpt.");
        }

        stored = Job.Status;
        iterations = StoredLog();
        return Task.CompletedTask;
    }

    public override Task OnDeactivateAsync(DeactivationReason reason, CancellationToken cancellationToken)
    {
        run?.Abort();
        return Task.CompletedTask;
    }

    public async Task<Fault?> SubmitAsync(JobSubmission submission)
    {
        JobRecord offered;
        try
        {
            var id = JobId.Checked(Id);
            offered = residents.ContainsKey(id) ? new JobRecord() : await OwnThread.RunAsync(() => Admit(submission));
            var identity = new JobIdentity(offered.Fingerprint, submission.Settings);
            if (stored is not null)
                new JobIdentity(Job.Fingerprint, Job.Settings).RequireSame(identity, id);
        }
        catch (Exception error)
        {
            return Fault.Of(error);
        }

        if (stored is not null)
            return null;
        if (!await Registry.HasRoomAsync())
        {
            var cause = $"this cluster stores {host.Policy.MaxStoredJobs} jobs already (the silo's --max-stored-jobs)";
            return Fault.Of(new InputException(cause));
        }

        // The reminder comes first, so that whatever is stored after it will be tidied away.
        await RemindAsync(ReminderPeriod);
        model.State.Bytes = submission.Model;
        await this.SaveAsync(model);
        offered.Version = JobRecord.LatestVersion;
        offered.Settings = submission.Settings;
        offered.TraceParent = submission.TraceParent;
        offered.IsPricing = submission.IsPricing;
        record.State = offered;
        await SaveAsync(new JobStatus
        {
            Id = Id,
            Name = Shortened(submission.Name),
            State = JobState.Uploading,
            Submitted = DateTimeOffset.UtcNow,
        });
        await Registry.ReportAsync(stored!);
        return null;
    }

    public async Task EnqueueAsync()
    {
        if (stored?.State == JobState.Uploading)
            await SaveAsync(stored with { State = JobState.Queued });
        await AdvanceAsync();
    }

    public async Task CancelAsync()
    {
        if (stored?.State == JobState.Running)
        {
            // The run stops at once, however slow the storage. Its outcome is heard only after this call.
            run?.Cancel();
            Job.IsCancelled = true;
            await SaveAsync(stored);
        }
        else if (stored?.State is JobState.Uploading or JobState.Queued)
        {
            await EndAsync(SolveStatus.Cancelled, "The job was cancelled before it began.");
        }
    }

    public Task<JobStatus?> GetStatusAsync() => Task.FromResult(Status);

    public async Task<JobNews?> WatchAsync(int after)
    {
        if (stored is { State: not JobState.Finished })
        {
            var news = after == int.MaxValue ? ended.Task : Task.WhenAny(ended.Task, iterations.GrownAsync(after));
            await news.WaitAtMost(LongestWatch);
        }

        return Status is { } status ? new JobNews(status, IterationLog.Pack(iterations.After(after))) : null;
    }

    public Task<JobOutcome?> GetOutcomeAsync() =>
        Task.FromResult(stored?.State == JobState.Finished ? Job.Outcome : null);

    public Task<PriceReply> PriceAsync(PriceRequest request) =>
        run is { IsOver: false, Desk: { } desk } ? desk.AnswerAsync(request) : Task.FromResult(PriceReply.Pending);

    public Task<byte[]?> GetModelAsync(string run) => Task.FromResult(run == this.run?.Key ? model.State.Bytes : null);

    public async Task CheckpointAsync(string run, byte[] snapshot)
    {
        if (run != this.run?.Key)
            return;
        await SaveProgressAsync(snapshot);
        if (Job.FruitlessStarts > 0)
        {
            Job.FruitlessStarts = 0;
            await SaveAsync(stored!);
        }
    }

    public Task FinishAsync(string run, JobOutcome outcome) =>
        run == this.run?.Key ? EndAsync(outcome) : Task.CompletedTask;

    public Task ReceiveReminder(string reminderName, TickStatus status) => AdvanceAsync();

    public async Task AdvanceAsync()
    {
        switch (stored?.State)
        {
            case null:
            case JobState.Uploading or JobState.Finished when IsPastRetention(stored):
                await ExpireAsync();
                break;
            case JobState.Finished:
                await TidyAsync();
                break;
            case JobState.Queued or JobState.Running when run is null or { IsOver: true }:
                var hasTurn = await Registry.ReportAsync(stored);
                if (hasTurn || stored.State == JobState.Running)
                    await StartAsync();
                break;
        }
    }

    private static string? Shortened(string? name) => name?.Length > LongestName ? name[..LongestName] : name;

    private bool IsPastRetention(JobStatus status) =>
        DateTimeOffset.UtcNow - (status.Finished ?? status.Submitted) >= host.Policy.Retention;

    private JobRecord Admit(JobSubmission submission)
    {
        var admitted = host.Policy.Limits.Admit(
            submission.Model, SettingTable.Restore(submission.Settings), host.Silos, host.Chunks.Fetch);
        SimulatorCalls.RequireRegistered(admitted.AllRoots(), host.Policy.Simulators);
        return new JobRecord
        {
            Fingerprint = ModelFormat.Fingerprint(admitted),
            Chunks = admitted.Scenarios is ChunkedTable table ? [.. table.Hashes.Distinct()] : [],
        };
    }

    private async Task StartAsync()
    {
        run?.Abort();
        if (Job.FruitlessStarts >= MostFruitlessStarts)
        {
            var cause = $"The job was interrupted {MostFruitlessStarts} times in a row before it made any progress.";
            await EndAsync(SolveStatus.Failed, cause);
            return;
        }

        Job.FruitlessStarts++;
        if (Job.Run is { } interrupted)
            host.Release(interrupted);
        Job.Run = RunKey.New(Id);
        if (Job.Workers == 0)
            Job.Workers = host.Workers;
        await SaveAsync(stored! with { State = JobState.Running, Starts = stored.Starts + 1 });
        await Registry.ReportAsync(stored!);

        // The log goes back to the checkpoint, as the solver does.
        if (stored.Starts > 1)
            iterations = StoredLog();
        LogStarted(Id, stored.Starts, iterations.Latest?.Number ?? 0);
        var resident = residents.GetValueOrDefault(Id);
        var start = new RunStart(Job.Run, Job, model.State.Bytes, progress.State.Snapshot, resident, iterations);
        run = new JobRun(host, start);
    }

    private IterationLog StoredLog() => new(progress.State.Iterations is { } packed ? IterationLog.Unpack(packed) : []);

    private Task EndAsync(SolveStatus status, string message) =>
        EndAsync(new JobOutcome(ResultJson.Write(Unsolved.Because(status, message, null)), null));

    private async Task EndAsync(JobOutcome outcome)
    {
        var result = outcome.Result is null ? null : ResultJson.Read(outcome.Result);
        Job.Outcome = outcome;
        await SaveAsync(Status!.Ended(result?.Status, result?.Objective, DateTimeOffset.UtcNow));
        run = null;
        ended.TrySetResult();
        LogFinished(Id, stored!.Outcome);
        await TidyAsync();
    }

    /// <summary>
    /// Frees all that a finished job no longer needs. Its table stays until it expires, for another job on those data.
    /// </summary>
    private async Task TidyAsync()
    {
        if (Job.Run is { } last)
            host.Release(last);
        await Registry.ReportAsync(stored!);
        if (model.RecordExists)
        {
            await SaveProgressAsync(null);
            await this.EraseAsync(model);
        }

        await RemindAsync(stored!.Finished!.Value + host.Policy.Retention - DateTimeOffset.UtcNow);
    }

    private async Task ExpireAsync()
    {
        foreach (var hashes in Job.Chunks.Chunk(ChunksReleasedAtOnce))
            await Task.WhenAll(hashes.Select(hash => GrainFactory.GetGrain<IChunkGrain>(hash).ReleaseAsync(Id)));
        await Registry.ForgetAsync(Id);
        await this.EraseAsync(progress);
        await this.EraseAsync(model);
        await this.EraseAsync(record);
        stored = null;
        iterations = new IterationLog([]);
        ended = new(TaskCreationOptions.RunContinuationsAsynchronously);
        if (host.Policy.IsDurable && await this.GetReminder(Reminder) is { } reminder)
            await this.UnregisterReminder(reminder);
        DeactivateOnIdle();
    }

    private async Task SaveAsync(JobStatus status)
    {
        Job.Status = status;
        await this.SaveAsync(record);
        stored = status;
    }

    private Task SaveProgressAsync(byte[]? snapshot)
    {
        var latest = iterations.After((iterations.Latest?.Number ?? 0) - StoredIterations);
        progress.State = new JobProgress { Snapshot = snapshot, Iterations = IterationLog.Pack(latest) };
        return this.SaveAsync(progress);
    }

    private Task RemindAsync(TimeSpan after)
    {
        if (!host.Policy.IsDurable)
            return Task.CompletedTask;

        // A second late, so that what the reminder is for is due when it comes.
        var due = TimeSpan.FromSeconds(Math.Clamp(after.TotalSeconds + 1, 1, LongestReminder.TotalSeconds));
        return this.RegisterOrUpdateReminder(Reminder, due, ReminderPeriod);
    }

    [LoggerMessage(LogLevel.Information, "Job {Job} starts (start {Start}, after iteration {Iteration})")]
    private partial void LogStarted(string job, int start, int iteration);

    [LoggerMessage(LogLevel.Information, "Job {Job} finished: {Outcome}")]
    private partial void LogFinished(string job, SolveStatus? outcome);
}
