using System.Runtime.InteropServices;
using CompositeOpt.Contracts.Jobs;
using CompositeOpt.Evaluation.Prices.Passes;
using CompositeOpt.Formats.Settings;
using CompositeOpt.Formats.Storage;
using CompositeOpt.Modeling.Problems;

namespace CompositeOpt.Client.Cluster;

/// <summary>
/// The jobs that one study needs on a cluster. It has one at a time, so it never waits for a turn that it holds itself,
/// and it removes each when it has done with it.
/// </summary>
/// <param name="connect">Gives the cluster's jobs. A study that needs no scenarios never calls it.</param>
/// <param name="settings">Those of the problem that is studied.</param>
/// <param name="cancellation">Stops the study.</param>
internal sealed class ClusterStudy(Func<Task<GrainJobs>> connect, RunSettings settings, CancellationToken cancellation)
    : IAsyncDisposable
{
    /// <summary>A job that waits for its turn replies at once, so it is not asked again sooner than this.</summary>
    private static readonly TimeSpan PollInterval = TimeSpan.FromMilliseconds(100);

    /// <summary>A job that cannot be removed in this time ends by itself, so the caller is not kept waiting.</summary>
    private static readonly TimeSpan LongestRemoval = TimeSpan.FromSeconds(5);

    private OpenJob? open;
    private long queries;

    /// <summary>Blocks on the cluster. Their job starts when they are asked, unless it is the present one.</summary>
    public IPriceBlocks BlocksFor(Model model, double[] point) => new Blocks(this, model, point);

    public async Task<SolveResult> SolveAsync(Model model)
    {
        var (jobs, id, _) = await BeginAsync(null).ConfigureAwait(false);
        await jobs.SubmitAsync(id, model, settings, cancellation).ConfigureAwait(false);
        var result = await new Job(jobs, id).GetResultAsync(cancellation).ConfigureAwait(false);
        await EndJobAsync().ConfigureAwait(false);
        return result;
    }

    /// <summary>Removes the present job, if there is one.</summary>
    public async Task EndJobAsync()
    {
        if (Interlocked.Exchange(ref open, null) is not { } job)
            return;
        using var patience = new CancellationTokenSource(LongestRemoval);
        await job.Jobs.DeleteAsync(job.Id, patience.Token).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
    }

    public ValueTask DisposeAsync() => new(EndJobAsync());

    private async Task<OpenJob> BeginAsync(Blocks? blocks)
    {
        await EndJobAsync().ConfigureAwait(false);
        var job = new OpenJob(await connect().ConfigureAwait(false), JobId.New(), blocks);
        open = job;
        return job;
    }

    private async Task<double[]> AskAsync(Blocks blocks, byte[] query)
    {
        var job = open;
        if (job?.Blocks != blocks)
        {
            job = await BeginAsync(blocks).ConfigureAwait(false);
            await job.Jobs.SubmitPricingAsync(job.Id, blocks.Model, settings, cancellation).ConfigureAwait(false);
        }

        queries++;
        var request = new PriceRequest(queries, query);
        while (true)
        {
            var (answer, fault) = await job.Jobs.PriceAsync(job.Id, request, cancellation).ConfigureAwait(false);
            if (answer is not null)
                return MemoryMarshal.Cast<byte, double>(answer).ToArray();
            if (fault is not null)
                throw fault.ToException();
            await RequireUnfinishedAsync(job).ConfigureAwait(false);
            await Task.Delay(PollInterval, cancellation).ConfigureAwait(false);
        }
    }

    private async Task RequireUnfinishedAsync(OpenJob job)
    {
        var status = await job.Jobs.GetStatusAsync(job.Id, cancellation).ConfigureAwait(false);
        if (status is { State: not JobState.Finished })
            return;

        var ended = status is null ? null : await job.Jobs.GetResultAsync(job.Id, cancellation).ConfigureAwait(false);
        var cause = ended?.Status == SolveStatus.Failed ? $"failed: {ended.Message}" : "was stopped on the cluster";
        throw new ClusterException($"job {job.Id}, which was pricing the decision, {cause}");
    }

    /// <summary>A job, and the blocks that it stands for if it prices a decision.</summary>
    private sealed record OpenJob(GrainJobs Jobs, string Id, Blocks? Blocks);

    private sealed class Blocks(ClusterStudy study, Model model, double[] point) : IPriceBlocks
    {
        public Model Model => model;

        public double[] Ask(PriceQuery query)
        {
            var (expressions, numbers) = PriceWire.Write(query, point);
            return study.AskAsync(this, ExpressionFormat.Write(expressions, numbers)).GetAwaiter().GetResult();
        }
    }
}
