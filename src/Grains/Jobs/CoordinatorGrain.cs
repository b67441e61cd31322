using CompositeOpt.Contracts.Jobs;
using CompositeOpt.Evaluation.Blocks;
using CompositeOpt.Formats.Storage;
using CompositeOpt.Grains.Blocks;
using CompositeOpt.Grains.Storage;
using CompositeOpt.Grains.Tables;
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
    [PersistentState("progress")] IPersistentState<JobProgress> progressState,
    RunHost host, ResidentJobs residents, ILogger<CoordinatorGrain> log) : Grain, ICoordinatorGrain, IRemindable
{
    /// <summary>A job that keeps bringing its silo down must not do so for ever.</summary>
    private const int MostFruitlessStarts = 10;

    /// <summary>The characters of a name that are kept. The registry stores every job's name in one record.</summary>
    private const int LongestName = 200;

    private const string Reminder = "advance";

    /// <summary>How long a watcher waits for news: well within the response timeout of that call.</summary>
    private static readonly TimeSpan LongestWatch = TimeSpan.FromSeconds(5);

    /// <summary>The shortest period that Orleans allows a reminder.</summary>
    private static readonly TimeSpan ReminderPeriod = TimeSpan.FromMinutes(1);

    /// <summary>Orleans takes no reminder more than 49 days ahead. One that comes early sets the next.</summary>
    private static readonly TimeSpan LongestReminder = TimeSpan.FromDays(30);

    private readonly StoredProgress progress = new(progressState);
    private IterationLog iterations = new([]);
    private TaskCompletionSource ended = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private JobRun? run;
    private Upload? upload;

    /// <summary>
    /// The status as last stored. Calls that interleave with a write see this, and never an end that might be lost.
    /// </summary>
    private JobStatus? stored;

    /// <summary>The status as the registry last heard it.</summary>
    private JobStatus? reported;

    private string Id => this.GetPrimaryKeyString();

    private JobRecord Job => record.State;

    private IRegistryGrain Registry => GrainFactory.GetGrain<IRegistryGrain>(0);

    private JobTable Table => new(GrainFactory, Id, Job.Chunks);

    private bool IsAtWork => run is { IsOver: false };

    private JobStatus? Status => stored?.State == JobState.Running ? stored.At(iterations.Latest) : stored;

    public override Task OnActivateAsync(CancellationToken cancellationToken)
    {
        if (Job.Version > JobRecord.LatestVersion)
        {
            throw new NotSupportedException(
                $"Job {Id} has format {Job.Version}, and needs a later version of CompositeOpt.");
        }

        stored = Job.Status;
        iterations = progress.Log();
        return Task.CompletedTask;
    }

    public override Task OnDeactivateAsync(DeactivationReason reason, CancellationToken cancellationToken)
    {
        run?.Abort();
        return Task.CompletedTask;
    }

    public async Task<Fault?> SubmitAsync(JobSubmission submission)
    {
        OfferedJob offered;
        var isNew = stored is null || Job.IsAbandoned;
        try
        {
            var id = JobId.Checked(Id);
            offered = residents.ContainsKey(id)
                ? OfferedJob.Resident
                : await OwnThread.RunAsync(() => OfferedJob.Read(submission, host));
            var identity = new JobIdentity(offered.Fingerprint, submission.Settings);
            if (!isNew)
                new JobIdentity(Job.Fingerprint, Job.Settings).RequireSame(identity, id);
        }
        catch (Exception error)
        {
            return Fault.Of(error);
        }

        var refusal = isNew ? await CreateAsync(submission, offered) : null;
        if (stored?.State == JobState.Uploading)
            upload = await Table.HoldAsync();
        return refusal;
    }

    public async Task EnqueueAsync()
    {
        if (stored?.State == JobState.Uploading)
        {
            var arrived = await LookAtUploadAsync();
            if (arrived.MissingChunks == 0)
                await SaveAsync(stored with { State = JobState.Queued });
        }

        await AdvanceAsync();
    }

    public async Task AbandonUploadAsync()
    {
        const string Cause = "The job's table stopped arriving, and what had come of it was freed. Submit it again.";
        if (stored?.State != JobState.Uploading)
            return;
        await DropTableAsync();
        Job.IsAbandoned = true;
        await EndAsync(SolveStatus.Failed, Cause);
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
            if (stored.State == JobState.Uploading)
                await DropTableAsync();
            await EndAsync(SolveStatus.Cancelled, "The job was cancelled before it began.");
        }
    }

    public async Task DeleteAsync()
    {
        await EraseAsync();
        await Registry.ForgetAsync(Id);
        if (host.Policy.IsDurable && await this.GetReminder(Reminder) is { } reminder)
            await this.UnregisterReminder(reminder);
        DeactivateOnIdle();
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

    public Task<byte[]?> GetModelAsync(string run) =>
        Task.FromResult(run == this.run?.Key ? model.State.Bytes : this.run?.DerivedModel(run));

    public async Task CheckpointAsync(string run, byte[] snapshot)
    {
        if (run != this.run?.Key)
            return;
        try
        {
            await progress.SaveAsync(snapshot, iterations);
        }
        finally
        {
            // A start that has come this far was not fruitless, even if the storage would not take its checkpoint.
            if (Job.FruitlessStarts > 0)
            {
                Job.FruitlessStarts = 0;
                await SaveAsync(stored!);
            }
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
            case JobState.Finished when DateTimeOffset.UtcNow - stored.Finished >= host.Policy.Retention:
                await DeleteAsync();
                break;
            case JobState.Finished:
                await TidyAsync();
                break;
            case JobState.Uploading:
                await WaitForTableAsync();
                break;
            case JobState.Queued or JobState.Running when !IsAtWork:
                var hasTurn = await ReportAsync();
                if (hasTurn || stored.State == JobState.Running)
                    await StartAsync();
                break;
            case JobState.Running when reported != stored:
                await ReportAsync();
                break;
        }
    }

    private static string? Shortened(string? name) => name?.Length > LongestName ? name[..LongestName] : name;

    /// <summary>Stores a new job, unless the cluster has no room for it.</summary>
    private async Task<Fault?> CreateAsync(JobSubmission submission, OfferedJob offered)
    {
        var status = new JobStatus
        {
            Id = Id,
            Name = Shortened(submission.Name),
            State = JobState.Uploading,
            Submitted = DateTimeOffset.UtcNow,
        };
        var missing = await new JobTable(GrainFactory, Id, offered.Chunks).FindMissingAsync();

        // The registry comes first. It wakes every job that uploads, so whatever is stored after it is tidied away.
        var refusal = await Registry.AdmitAsync(status, offered.Demand with { MissingChunks = missing.Count });
        if (refusal is not null)
            return refusal;

        await EraseAsync();
        await RemindAsync(ReminderPeriod);
        model.State.Bytes = submission.Model;
        await this.SaveAsync(model);
        record.State = new JobRecord
        {
            Version = JobRecord.LatestVersion,
            Fingerprint = offered.Fingerprint,
            Chunks = offered.Chunks,
            Settings = submission.Settings,
            TraceParent = submission.TraceParent,
            IsPricing = submission.IsPricing,
        };
        await SaveAsync(status);
        return null;
    }

    private async Task<Upload> LookAtUploadAsync()
    {
        upload ??= await Table.HoldAsync();
        await upload.LookAsync();
        return upload;
    }

    private async Task WaitForTableAsync()
    {
        var arrived = await LookAtUploadAsync();
        if (arrived.Silence >= host.Policy.UploadTimeout)
            await AbandonUploadAsync();
        else
            await Registry.ReportUploadAsync(Id, arrived.MissingChunks);
    }

    /// <summary>This comes before the write that ends a job, for which the table may have left no room.</summary>
    private Task DropTableAsync()
    {
        upload = null;
        return Table.ReleaseAsync();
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
        var earlier = Job.Began;
        Job.Began ??= DateTimeOffset.UtcNow;
        await SaveAsync(stored! with { State = JobState.Running, Starts = stored.Starts + 1 });

        // The log goes back to the checkpoint, as the solver does.
        if (stored.Starts > 1)
            iterations = progress.Log();
        LogStarted(Id, stored.Starts, iterations.Latest?.Number ?? 0);
        var resident = residents.GetValueOrDefault(Id);
        var start = new RunStart(Job.Run, Job, model.State.Bytes, progress.Snapshot, earlier, resident, iterations);
        run = new JobRun(host, start);
        await ReportAsync();
    }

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
        await ReportAsync();
        if (model.RecordExists)
        {
            await progress.SaveAsync(null, iterations);
            await this.EraseAsync(model);
        }

        await RemindAsync(stored!.Finished!.Value + host.Policy.Retention - DateTimeOffset.UtcNow);
    }

    /// <summary>
    /// Stops the job and erases it, with no write. The record goes after the table, which it alone lists, and before
    /// the model, which it would need if the erasing were cut short.
    /// </summary>
    private async Task EraseAsync()
    {
        run?.Abort();
        run = null;
        if (Job.Run is { } last)
            host.Release(last);
        await DropTableAsync();
        await progress.EraseAsync();
        await this.EraseAsync(record);
        record.State = new JobRecord();
        stored = null;
        iterations = new IterationLog([]);
        ended.TrySetResult();
        ended = new(TaskCreationOptions.RunContinuationsAsynchronously);
        await this.EraseAsync(model);
    }

    private async Task SaveAsync(JobStatus status)
    {
        Job.Status = status;
        await (IsAtWork ? this.SaveWhileWorkingAsync(record) : this.SaveAsync(record));
        stored = status;
    }

    /// <summary>Tells the registry the stored status, and learns whether it is the job's turn.</summary>
    private async Task<bool> ReportAsync()
    {
        var hasTurn = await Registry.ReportAsync(stored!);
        reported = stored;
        return hasTurn;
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
