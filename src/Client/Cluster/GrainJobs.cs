using System.Diagnostics;
using CompositeOpt.Client.Jobs;
using CompositeOpt.Contracts.Jobs;
using CompositeOpt.Contracts.Tables;
using CompositeOpt.Formats.Settings;
using CompositeOpt.Formats.Storage;
using CompositeOpt.Modeling.Problems;

namespace CompositeOpt.Client.Cluster;

/// <summary>
/// Jobs that run on grains. Every call can be repeated, and is, until the cluster has been silent for too long.
/// </summary>
internal sealed class GrainJobs(IGrainFactory grains, TimeSpan outageTimeout) : IJobHost
{
    private const int ChunksInFlight = 4;

    public async Task SubmitAsync(string id, Model model, RunSettings settings, CancellationToken cancellation)
    {
        var chunked = await Task.Run(() => ModelFormat.Chunked(model), cancellation).ConfigureAwait(false);
        var stored = ModelFormat.Write(chunked);
        if (stored.Length > JobSubmission.LargestModelBytes)
            throw new InputException($"the model takes {stored.Length >> 20} megabytes, "
                + $"and no cluster takes more than {JobSubmission.LargestModelBytes >> 20}");
        await SubmitAsync(id, new JobSubmission(model.Name, stored, SettingTable.Store(settings), Activity.Current?.Id),
            chunked.Scenarios as ChunkedTable, cancellation).ConfigureAwait(false);
    }

    public async Task SubmitAsync(string id, JobSubmission submission, ChunkedTable? table, CancellationToken cancellation)
    {
        var job = Coordinator(id);
        if (await CallAsync(() => job.SubmitAsync(submission), cancellation).ConfigureAwait(false) is { } refusal)
            throw refusal.IsInput
                ? refusal.ToException()
                : new ClusterException($"the cluster could not read the job: {refusal.Cause}");

        if (table is not null && await GetStatusAsync(id, cancellation).ConfigureAwait(false) is { State: JobState.Uploading })
        {
            var parallel = new ParallelOptions { MaxDegreeOfParallelism = ChunksInFlight, CancellationToken = cancellation };
            await Parallel.ForAsync(0, table.Hashes.Count, parallel, (chunk, stop) => UploadAsync(id, table, chunk, stop))
                .ConfigureAwait(false);
        }

        await CallAsync(job.EnqueueAsync, cancellation).ConfigureAwait(false);
    }

    public Task<JobStatus?> GetStatusAsync(string id, CancellationToken cancellation) =>
        CallAsync(Coordinator(id).GetStatusAsync, cancellation);

    public async Task<(JobStatus Status, Iteration[] Iterations)> WatchAsync(string id, int after, CancellationToken cancellation)
    {
        var news = await CallAsync(() => Coordinator(id).WatchAsync(after), cancellation).ConfigureAwait(false)
            ?? throw IJobHost.Unknown(id);
        return (news.Status, IterationLog.Unpack(news.Iterations));
    }

    public async Task<SolveResult> GetResultAsync(string id, CancellationToken cancellation)
    {
        var outcome = await CallAsync(Coordinator(id).GetOutcomeAsync, cancellation).ConfigureAwait(false)
            ?? throw IJobHost.Unknown(id);
        return outcome.Fault is { } fault ? throw fault.ToException() : ResultJson.Read(outcome.Result);
    }

    public Task CancelAsync(string id, CancellationToken cancellation) => CallAsync(Coordinator(id).CancelAsync, cancellation);

    public async Task<IReadOnlyList<JobStatus>> ListAsync(CancellationToken cancellation)
    {
        var listed = await CallAsync(grains.GetGrain<IRegistryGrain>(0).ListAsync, cancellation).ConfigureAwait(false);
        return await Task.WhenAll(listed.Select(LatestAsync)).ConfigureAwait(false);

        // The registry hears only of changes of state, so a running job is asked for its iterations.
        async Task<JobStatus> LatestAsync(JobStatus job) =>
            job.State == JobState.Running ? await GetStatusAsync(job.Id, cancellation).ConfigureAwait(false) ?? job : job;
    }

    private ICoordinatorGrain Coordinator(string id) => grains.GetGrain<ICoordinatorGrain>(id);

    private async ValueTask UploadAsync(string id, ChunkedTable table, int index, CancellationToken cancellation)
    {
        var chunk = grains.GetGrain<IChunkGrain>(table.Hashes[index]);
        if (await CallAsync(() => chunk.HoldAsync(id), cancellation).ConfigureAwait(false))
            return;
        var bytes = table.Chunk(index);
        if (!await CallAsync(() => chunk.PutAsync(bytes), cancellation).ConfigureAwait(false))
            throw new InputException("the cluster refused a part of the table; its data must not change while it is being sent");
    }

    private Task<bool> CallAsync(Func<Task> call, CancellationToken cancellation) => CallAsync(async () =>
    {
        await call().ConfigureAwait(false);
        return true;
    }, cancellation);

    private async Task<T> CallAsync<T>(Func<Task<T>> call, CancellationToken cancellation)
    {
        var began = Stopwatch.GetTimestamp();
        while (true)
        {
            try
            {
                return await call().WaitAsync(cancellation).ConfigureAwait(false);
            }
            catch (Exception error) when (!cancellation.IsCancellationRequested && error is not ObjectDisposedException)
            {
                // A job in a later format than the silos know is the one error that waiting does not mend.
                if (error is NotSupportedException)
                    throw new ClusterException(error.Message);
                if (Stopwatch.GetElapsedTime(began) >= outageTimeout)
                    throw new ClusterException(
                        $"the cluster has not answered for {outageTimeout.TotalSeconds:0} s: {error.Message.Split('\n')[0]}");
            }

            await Task.Delay(TimeSpan.FromMilliseconds(500), cancellation).ConfigureAwait(false);
        }
    }
}
