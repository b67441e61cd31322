using System.Collections.Concurrent;
using CompositeOpt.Client.Jobs;
using CompositeOpt.Formats.Settings;
using CompositeOpt.Formats.Storage;
using CompositeOpt.Modeling.Problems;

namespace CompositeOpt.Client.InProcess;

/// <summary>Jobs that run in this process. They share its threads, and last as long as it does.</summary>
internal sealed class LocalJobs(LocalSolver solver) : IJobHost
{
    private readonly ConcurrentDictionary<string, Lazy<Entry>> jobs = [];

    public async Task SubmitAsync(string id, Model model, RunSettings settings, CancellationToken cancellation)
    {
        var fingerprint = await Task.Run(() => ModelFormat.Fingerprint(model), cancellation).ConfigureAwait(false);
        var identity = new JobIdentity(fingerprint, SettingTable.Store(settings));
        var job = jobs.GetOrAdd(id, new Lazy<Entry>(() => Start(id, identity, model, settings))).Value;
        job.Identity.RequireSame(identity, id);
    }

    public async Task<JobStatus?> GetStatusAsync(string id, CancellationToken cancellation) =>
        jobs.TryGetValue(id, out var job) ? await job.Value.StatusAsync().ConfigureAwait(false) : null;

    public async Task<(JobStatus Status, Iteration[] Iterations)> WatchAsync(
        string id, int after, CancellationToken cancellation)
    {
        var job = Find(id);
        var grown = after == IJobHost.LastIteration ? job.Ended : job.Iterations.GrownAsync(after);
        await Task.WhenAny(job.Ended, grown).WaitAsync(cancellation).ConfigureAwait(false);
        return (await job.StatusAsync().ConfigureAwait(false), job.Iterations.After(after));
    }

    public Task<SolveResult> GetResultAsync(string id, CancellationToken cancellation) => Find(id).Result;

    public Task CancelAsync(string id, CancellationToken cancellation) => Find(id).Cancellation.CancelAsync();

    public async Task DeleteAsync(string id, CancellationToken cancellation)
    {
        if (!jobs.TryGetValue(id, out var job))
            return;
        await job.Value.Cancellation.CancelAsync().ConfigureAwait(false);
        await job.Value.Ended.WaitAsync(cancellation).ConfigureAwait(false);
        jobs.TryRemove(KeyValuePair.Create(id, job));
    }

    public async Task<IReadOnlyList<JobStatus>> ListAsync(CancellationToken cancellation)
    {
        var statuses = await Task.WhenAll(jobs.Values.Select(job => job.Value.StatusAsync())).ConfigureAwait(false);
        return [.. statuses.OrderBy(status => status.Submitted)];
    }

    public Task AllEndedAsync() => Task.WhenAll(jobs.Values.Select(job => job.Value.Ended));

    private Entry Find(string id) => jobs.TryGetValue(id, out var job) ? job.Value : throw Job.Unknown(id);

    private Entry Start(string id, JobIdentity identity, Model model, RunSettings settings)
    {
        var status = new JobStatus
        {
            Id = id,
            Name = model.Name,
            State = JobState.Running,
            Submitted = DateTimeOffset.UtcNow,
            Starts = 1,
        };
        var iterations = new IterationLog([]);
        var cancellation = new CancellationTokenSource();
        var result = solver.SolveAsync(new Problem(model, settings), iterations.Add, cancellation.Token);
        return new Entry(status, identity, iterations, cancellation, result);
    }

    private sealed record Entry(
        JobStatus AtStart, JobIdentity Identity, IterationLog Iterations, CancellationTokenSource Cancellation,
        Task<SolveResult> Result)
    {
        public Task<DateTimeOffset> Ended { get; } =
            Result.ContinueWith(_ => DateTimeOffset.UtcNow, TaskScheduler.Default);

        public async Task<JobStatus> StatusAsync()
        {
            if (!Ended.IsCompleted)
                return AtStart.At(Iterations.Latest);
            var result = Result.IsCompletedSuccessfully ? await Result.ConfigureAwait(false) : null;
            var ended = await Ended.ConfigureAwait(false);
            return AtStart.At(Iterations.Latest).Ended(result?.Status, result?.Objective, ended);
        }
    }
}
