using CompositeOpt.Formats.Settings;
using CompositeOpt.Modeling.Problems;

namespace CompositeOpt.Client.Jobs;

/// <summary>Where jobs run: in this process, or on grains.</summary>
internal interface IJobHost
{
    /// <summary>No iteration comes after this one, so a watcher that gives it waits for the job's end alone.</summary>
    const int LastIteration = int.MaxValue;

    /// <summary>Starts a job, or attaches to an equal one with the same id.</summary>
    Task SubmitAsync(string id, Model model, RunSettings settings, CancellationToken cancellation);

    /// <summary>Null if there is no such job.</summary>
    Task<JobStatus?> GetStatusAsync(string id, CancellationToken cancellation);

    /// <summary>Waits for the job's end or for iterations after the given one, but may return with neither.</summary>
    Task<(JobStatus Status, Iteration[] Iterations)> WatchAsync(string id, int after, CancellationToken cancellation);

    /// <summary>The result of a job that has finished.</summary>
    Task<SolveResult> GetResultAsync(string id, CancellationToken cancellation);

    Task CancelAsync(string id, CancellationToken cancellation);

    Task DeleteAsync(string id, CancellationToken cancellation);

    Task<IReadOnlyList<JobStatus>> ListAsync(CancellationToken cancellation);
}
