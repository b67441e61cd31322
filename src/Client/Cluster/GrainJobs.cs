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
    /// <summary>Enough to keep the connection busy, while only a few chunks of a table are held as bytes.</summary>
    private const int ChunksInFlight = 4;

    private const string RedisIsFull = "the cluster's Redis is full; delete jobs, or raise its maxmemory";

    /// <summary>Short beside the 10 s in which a dead silo is replaced, and long enough not to flood it.</summary>
    private static readonly TimeSpan RetryDelay = TimeSpan.FromMilliseconds(500);

    public Task SubmitAsync(string id, Model model, RunSettings settings, CancellationToken cancellation) =>
        SubmitAsync(id, model, settings, isPricing: false, cancellation);

    /// <summary>Starts a job that solves nothing, but answers <see cref="PriceAsync"/>.</summary>
    public Task SubmitPricingAsync(string id, Model model, RunSettings settings, CancellationToken cancellation) =>
        SubmitAsync(id, model, settings, isPricing: true, cancellation);

    public Task<PriceReply> PriceAsync(string id, PriceRequest request, CancellationToken cancellation) =>
        CallAsync(() => Coordinator(id).PriceAsync(request), cancellation);

    public async Task SubmitAsync(
        string id, Model model, RunSettings settings, bool isPricing, CancellationToken cancellation)
    {
        var chunked = await Task.Run(() => ModelFormat.Chunked(model), cancellation).ConfigureAwait(false);
        var stored = ModelFormat.Write(chunked);
        if (stored.Length > JobSubmission.LargestModelBytes)
        {
            var (size, most) = (stored.Length >> 20, JobSubmission.LargestModelBytes >> 20);
            throw new InputException($"the model takes {size} megabytes, and no cluster takes more than {most}");
        }

        var name = isPricing ? $"{model.Name} (pricing)".TrimStart() : model.Name;
        var submission = new JobSubmission(name, stored, SettingTable.Store(settings), Activity.Current?.Id)
        {
            IsPricing = isPricing,
        };
        await SubmitAsync(id, submission, chunked.Scenarios as ChunkedTable, cancellation).ConfigureAwait(false);
    }

    public async Task SubmitAsync(
        string id, JobSubmission submission, ChunkedTable? table, CancellationToken cancellation)
    {
        var job = Coordinator(id);
        var refusal = await CallAsync(() => job.SubmitAsync(submission), cancellation).ConfigureAwait(false);
        if (refusal is { IsInput: true })
            throw refusal.ToException();
        if (refusal is not null)
            throw new ClusterException($"the cluster could not read the job: {refusal.Cause}");
        if (table is not null)
            await UploadAsync(id, table, cancellation).ConfigureAwait(false);
        await CallAsync(job.EnqueueAsync, cancellation).ConfigureAwait(false);
    }

    public Task<JobStatus?> GetStatusAsync(string id, CancellationToken cancellation) =>
        CallAsync(Coordinator(id).GetStatusAsync, cancellation);

    public async Task<(JobStatus Status, Iteration[] Iterations)> WatchAsync(
        string id, int after, CancellationToken cancellation)
    {
        var news = await CallAsync(() => Coordinator(id).WatchAsync(after), cancellation).ConfigureAwait(false)
            ?? throw Job.Unknown(id);
        return (news.Status, IterationLog.Unpack(news.Iterations));
    }

    public async Task<SolveResult> GetResultAsync(string id, CancellationToken cancellation)
    {
        var outcome = await CallAsync(Coordinator(id).GetOutcomeAsync, cancellation).ConfigureAwait(false)
            ?? throw Job.Unknown(id);
        return outcome.Fault is { } fault ? throw fault.ToException() : ResultJson.Read(outcome.Result);
    }

    public Task CancelAsync(string id, CancellationToken cancellation) =>
        CallAsync(Coordinator(id).CancelAsync, cancellation);

    public Task DeleteAsync(string id, CancellationToken cancellation) =>
        CallAsync(Coordinator(id).DeleteAsync, cancellation);

    public async Task<IReadOnlyList<JobStatus>> ListAsync(CancellationToken cancellation)
    {
        var listed = await CallAsync(grains.GetGrain<IRegistryGrain>(0).ListAsync, cancellation).ConfigureAwait(false);
        return await Task.WhenAll(listed.Select(LatestAsync)).ConfigureAwait(false);

        // The registry hears only of changes of state, so a running job is asked for its iterations.
        async Task<JobStatus> LatestAsync(JobStatus job) => job.State == JobState.Running
            ? await GetStatusAsync(job.Id, cancellation).ConfigureAwait(false) ?? job
            : job;
    }

    private ICoordinatorGrain Coordinator(string id) => grains.GetGrain<ICoordinatorGrain>(id);

    private async Task UploadAsync(string id, ChunkedTable table, CancellationToken cancellation)
    {
        var status = await GetStatusAsync(id, cancellation).ConfigureAwait(false);
        if (status?.State != JobState.Uploading)
            return;
        ValueTask Upload(int index, CancellationToken stop) => UploadChunkAsync(id, table, index, stop);
        var limit = new ParallelOptions { MaxDegreeOfParallelism = ChunksInFlight, CancellationToken = cancellation };
        try
        {
            await Parallel.ForAsync(0, table.Hashes.Count, limit, Upload).ConfigureAwait(false);
        }
        catch (ClusterException error) when (error.Message == RedisIsFull)
        {
            await CallAsync(Coordinator(id).AbandonUploadAsync, cancellation).ConfigureAwait(false);
            throw;
        }
    }

    private async ValueTask UploadChunkAsync(string id, ChunkedTable table, int index, CancellationToken cancellation)
    {
        var chunk = grains.GetGrain<IChunkGrain>(table.Hashes[index]);
        var isStored = await CallAsync(chunk.IsStoredAsync, cancellation).ConfigureAwait(false);
        if (isStored)
            return;
        var bytes = table.Chunk(index);
        var isAccepted = await CallAsync(() => chunk.PutAsync(bytes), cancellation).ConfigureAwait(false);
        if (isAccepted)
            return;

        var isUnchanged = ChunkedTable.HashOf(bytes) == table.Hashes[index];
        if (isUnchanged && bytes.Length <= ChunkedTable.LargestChunkBytes)
            throw new ClusterException($"job {id} was cancelled, deleted or given up while its table was being sent");
        const string Rule = "its data must not change while it is being sent";
        throw new InputException($"the cluster refused a part of the table; {Rule}");
    }

    private Task<bool> CallAsync(Func<Task> call, CancellationToken cancellation)
    {
        async Task<bool> WithAnswerAsync()
        {
            await call().ConfigureAwait(false);
            return true;
        }

        return CallAsync(WithAnswerAsync, cancellation);
    }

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
                // Waiting mends neither a job in a later format than the silos know, nor a full Redis.
                if (error is NotSupportedException)
                    throw new ClusterException(error.Message);
                if (FullStorage.Caused(error))
                    throw new ClusterException(RedisIsFull);
                if (Stopwatch.GetElapsedTime(began) >= outageTimeout)
                    throw Outage(error);
            }

            await Task.Delay(RetryDelay, cancellation).ConfigureAwait(false);
        }
    }

    private ClusterException Outage(Exception latest) =>
        new($"the cluster has not answered for {outageTimeout.TotalSeconds:0} s: {latest.Message.Split('\n')[0]}");
}
