using System.Diagnostics;
using CompositeOpt.Client.Cluster;
using CompositeOpt.Client.InProcess;
using CompositeOpt.Client.Jobs;
using CompositeOpt.Contracts.Jobs;
using CompositeOpt.Core.Telemetry;
using CompositeOpt.Modeling.Results;

namespace CompositeOpt;

/// <summary>
/// Solves problems, on threads of this process or on a cluster. The calls are the same for both. One instance serves any number
/// of callers at once, and connects to its cluster when it is first used.
/// </summary>
public sealed class Optimizer : IAsyncDisposable, IDisposable
{
    /// <summary>
    /// The name of the <see cref="ActivitySource"/> and of the meter that a program listens to for traces and metrics.
    /// </summary>
    public const string TelemetryName = SolverTelemetry.Name;

    private readonly OptimizerOptions options;
    private readonly LocalJobs? local;
    private readonly Lock gate = new();
    private Task<ClusterLink>? link;
    private bool disposed;

    /// <summary>Makes an optimizer.</summary>
    /// <param name="options">Where it solves; null for this process, with a thread for each processor.</param>
    public Optimizer(OptimizerOptions? options = null)
    {
        this.options = options ?? new OptimizerOptions();
        if (this.options.Cluster is null)
            local = new LocalJobs(this.options.Threads ?? Environment.ProcessorCount, this.options.Simulators.ToDictionary());
    }

    /// <summary>Solves a problem, and waits for the result.</summary>
    /// <param name="problem">The problem.</param>
    /// <param name="progress">Hears of each iteration.</param>
    /// <param name="cancellationToken">
    /// Ends the solve. The result is then its best point so far, with the status <see cref="SolveStatus.Cancelled"/>.
    /// </param>
    /// <exception cref="InputException">The problem has a fault, or passes a limit of the cluster.</exception>
    /// <exception cref="ClusterException">The cluster cannot be reached.</exception>
    public async Task<SolveResult> SolveAsync(
        Problem problem, IProgress<Iteration>? progress = null, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(problem);
        ObjectDisposedException.ThrowIf(disposed, this);
        Action<Iteration>? onIteration = progress is null ? null : progress.Report;
        if (local is not null)
            return await local.SolveAsync(problem.Model, problem.CheckedSettings(), onIteration, cancellationToken)
                .ConfigureAwait(false);

        Job job;
        try
        {
            job = await SubmitAsync(problem, null, cancellationToken).ConfigureAwait(false);
        }
        catch (OperationCanceledException error) when (cancellationToken.IsCancellationRequested)
        {
            return Unsolved.After(error, problem.Model);
        }

        return await job.FollowAsync(onIteration, cancellationToken).ConfigureAwait(false);
    }

    /// <summary>Starts a job, and returns without waiting for it. On a cluster the job outlives this process.</summary>
    /// <param name="problem">The problem.</param>
    /// <param name="jobId">An id of your own choice. If the same problem has been submitted under it, you get that job.</param>
    /// <param name="cancellationToken">Stops the submission.</param>
    /// <exception cref="InputException">
    /// The id belongs to another problem, or the problem passes a limit of the cluster.
    /// </exception>
    /// <exception cref="ClusterException">The cluster cannot be reached.</exception>
    public async Task<Job> SubmitAsync(Problem problem, string? jobId = null, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(problem);
        var id = jobId is null ? JobId.New() : JobId.Checked(jobId);
        var settings = problem.CheckedSettings();
        using var span = SolverTelemetry.Source.StartActivity("submit", ActivityKind.Producer)?.SetTag("compositeopt.job", id);
        var host = await HostAsync(cancellationToken).ConfigureAwait(false);
        await host.SubmitAsync(id, problem.Model, settings, cancellationToken).ConfigureAwait(false);
        return new Job(host, id);
    }

    /// <summary>Finds a job that was submitted earlier; null if there is none with this id.</summary>
    /// <param name="jobId">The job's id.</param>
    /// <param name="cancellationToken">Stops the call.</param>
    public async Task<Job?> FindJobAsync(string jobId, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(jobId);
        var id = JobId.Checked(jobId);
        var host = await HostAsync(cancellationToken).ConfigureAwait(false);
        return await host.GetStatusAsync(id, cancellationToken).ConfigureAwait(false) is null ? null : new Job(host, id);
    }

    /// <summary>Lists the stored jobs, oldest first.</summary>
    /// <param name="cancellationToken">Stops the call.</param>
    public async Task<IReadOnlyList<JobStatus>> ListJobsAsync(CancellationToken cancellationToken = default) =>
        await (await HostAsync(cancellationToken).ConfigureAwait(false)).ListAsync(cancellationToken).ConfigureAwait(false);

    /// <summary>Cancels the jobs in this process, or leaves the cluster, where they go on.</summary>
    public async ValueTask DisposeAsync()
    {
        lock (gate)
        {
            if (disposed)
                return;
            disposed = true;
        }

        if (local is not null)
            await local.DisposeAsync().ConfigureAwait(false);
        if (link is not null)
        {
            await ((Task)link).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            if (link.IsCompletedSuccessfully)
                await (await link.ConfigureAwait(false)).DisposeAsync().ConfigureAwait(false);
        }
    }

    /// <inheritdoc cref="DisposeAsync"/>
    public void Dispose() => DisposeAsync().AsTask().GetAwaiter().GetResult();

    private async Task<IJobHost> HostAsync(CancellationToken cancellation)
    {
        Task<ClusterLink> connecting;
        lock (gate)
        {
            ObjectDisposedException.ThrowIf(disposed, this);
            if (local is not null)
                return local;
            if (link is null or { IsFaulted: true })
                link = Task.Run(() => ClusterLink.ConnectAsync(options.Cluster!, CancellationToken.None), CancellationToken.None);
            connecting = link;
        }

        var connected = await connecting.WaitAsync(cancellation).ConfigureAwait(false);
        return new GrainJobs(connected.Grains, options.Cluster!.OutageTimeout);
    }
}
