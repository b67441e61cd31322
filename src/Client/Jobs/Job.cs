using System.Runtime.CompilerServices;
using CompositeOpt.Client.Jobs;

namespace CompositeOpt;

/// <summary>
/// A handle on a submitted job. A token passed to one of its methods stops that call, and leaves the job running.
/// </summary>
public sealed class Job
{
    private readonly IJobHost host;

    internal Job(IJobHost host, string id) => (this.host, Id) = (host, id);

    /// <summary>The id by which any client of the same cluster finds the job.</summary>
    public string Id { get; }

    /// <summary>Tells how far the job has come.</summary>
    /// <param name="cancellationToken">Stops the call.</param>
    public async Task<JobStatus> GetStatusAsync(CancellationToken cancellationToken = default) =>
        await host.GetStatusAsync(Id, cancellationToken).ConfigureAwait(false) ?? throw IJobHost.Unknown(Id);

    /// <summary>The job's iterations in order, from the earliest that is still kept, until it ends. None comes twice.</summary>
    /// <param name="cancellationToken">Stops the watching.</param>
    public async IAsyncEnumerable<Iteration> WatchAsync([EnumeratorCancellation] CancellationToken cancellationToken = default)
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

            // Fast iterations come in batches, so that watching takes little from the solve.
            await Task.Delay(TimeSpan.FromMilliseconds(50), cancellationToken).ConfigureAwait(false);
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

    /// <summary>Follows the job to its result. Here the token does cancel the job.</summary>
    internal async Task<SolveResult> FollowAsync(Action<Iteration>? onIteration, CancellationToken cancellation)
    {
        await using var cancelling = cancellation.Register(() => CancelAsync(CancellationToken.None).Ignore())
            .ConfigureAwait(false);
        if (onIteration is not null)
        {
            await foreach (var iteration in WatchAsync(CancellationToken.None).ConfigureAwait(false))
                onIteration(iteration);
        }

        return await GetResultAsync(CancellationToken.None).ConfigureAwait(false);
    }
}
