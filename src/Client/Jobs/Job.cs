using System.Runtime.CompilerServices;
using CompositeOpt.Client.Jobs;

namespace CompositeOpt;

/// <summary>
/// A handle on a submitted job. A token passed to one of its methods stops that call and leaves the job running, except
/// in <see cref="FollowAsync"/>.
/// </summary>
public sealed class Job
{
    /// <summary>Iterations that come faster are fetched in batches, so watching takes little from the solve.</summary>
    private static readonly TimeSpan WatchInterval = TimeSpan.FromMilliseconds(50);

    private readonly IJobHost host;

    internal Job(IJobHost host, string id)
    {
        this.host = host;
        Id = id;
    }

    /// <summary>The id by which any client of the same cluster finds the job.</summary>
    public string Id { get; }

    /// <summary>Tells how far the job has come.</summary>
    /// <param name="cancellationToken">Stops the call.</param>
    public async Task<JobStatus> GetStatusAsync(CancellationToken cancellationToken = default) =>
        await host.GetStatusAsync(Id, cancellationToken).ConfigureAwait(false) ?? throw Unknown(Id);

    /// <summary>Each iteration once and in order, from the earliest that is still kept until the job ends.</summary>
    /// <param name="cancellationToken">Stops the watching.</param>
    public async IAsyncEnumerable<Iteration> WatchAsync(
        [EnumeratorCancellation] CancellationToken cancellationToken = default)
    {
        var seen = 0;
        while (true)
        {
            var (status, iterations) = await host.WatchAsync(Id, seen, cancellationToken).ConfigureAwait(false);
            foreach (var iteration in iterations)
            {
                seen = iteration.Number;
                yield return iteration;
            }

            if (status.State == JobState.Finished)
                yield break;
            await Task.Delay(WatchInterval, cancellationToken).ConfigureAwait(false);
        }
    }

    /// <summary>Waits for the job to end, and gives its result.</summary>
    /// <param name="cancellationToken">Stops the waiting.</param>
    /// <exception cref="InputException">Solving showed a fault in the model or its data.</exception>
    public async Task<SolveResult> GetResultAsync(CancellationToken cancellationToken = default)
    {
        JobStatus status;
        do
            (status, _) = await host.WatchAsync(Id, IJobHost.LastIteration, cancellationToken).ConfigureAwait(false);
        while (status.State != JobState.Finished);
        return await host.GetResultAsync(Id, cancellationToken).ConfigureAwait(false);
    }

    /// <summary>Asks the job to end at its best point so far, which <see cref="GetResultAsync"/> then gives.</summary>
    /// <param name="cancellationToken">Stops the call.</param>
    public Task CancelAsync(CancellationToken cancellationToken = default) => host.CancelAsync(Id, cancellationToken);

    /// <summary>
    /// Stops the job if it has not ended, and forgets it with its result. That frees its id, and its table unless
    /// another job has the same.
    /// </summary>
    /// <param name="cancellationToken">Stops the call.</param>
    public Task DeleteAsync(CancellationToken cancellationToken = default) => host.DeleteAsync(Id, cancellationToken);

    /// <summary>Reports the job's iterations until it ends, and gives its result.</summary>
    /// <param name="progress">Hears of each iteration.</param>
    /// <param name="cancellationToken">Cancels the job itself, whose best point so far is then the result.</param>
    /// <exception cref="InputException">Solving showed a fault in the model or its data.</exception>
    public async Task<SolveResult> FollowAsync(
        IProgress<Iteration>? progress = null, CancellationToken cancellationToken = default)
    {
        using var cancelling = cancellationToken.Register(() => CancelAsync(CancellationToken.None).Ignore());
        if (progress is not null)
        {
            await foreach (var iteration in WatchAsync(CancellationToken.None).ConfigureAwait(false))
                progress.Report(iteration);
        }

        return await GetResultAsync(CancellationToken.None).ConfigureAwait(false);
    }

    internal static InputException Unknown(string id) =>
        new($"there is no job {id}; it may have expired or been deleted");
}
