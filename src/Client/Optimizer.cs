using System.Diagnostics;
using CompositeOpt.Client.Cluster;
using CompositeOpt.Client.InProcess;
using CompositeOpt.Client.Jobs;
using CompositeOpt.Contracts.Jobs;
using CompositeOpt.Core.Telemetry;
using CompositeOpt.Modeling.Results;

namespace CompositeOpt;

/// <summary>
/// Solves problems and studies their solutions, on threads of this process or on a cluster. The calls are the same for
/// both. One instance serves any number of callers at once, and connects to its cluster when it is first used.
/// </summary>
public sealed partial class Optimizer : IAsyncDisposable, IDisposable
{
    /// <summary>The name of the <see cref="ActivitySource"/> and of the meter, for traces and metrics.</summary>
    public const string TelemetryName = SolverTelemetry.Name;

    private readonly ClusterConnection? cluster;
    private readonly LocalSolver local;
    private readonly Lock gate = new();
    private readonly CancellationTokenSource leaving = new();
    private LocalJobs? localJobs;
    private Task<ClusterLink>? link;
    private bool disposed;

    /// <summary>Makes an optimizer.</summary>
    /// <param name="options">Where it solves; null for this process, with a thread for each processor.</param>
    public Optimizer(OptimizerOptions? options = null)
    {
        options ??= new OptimizerOptions();
        var threads = options.Threads ?? Environment.ProcessorCount;
        cluster = options.Cluster;
        if (cluster is null)
            ArgumentOutOfRangeException.ThrowIfNegativeOrZero(threads);
        local = new LocalSolver(threads, options.Simulators.ToDictionary(), options.Engine);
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
        var solving = cluster is null
            ? local.SolveAsync(problem, progress is null ? null : progress.Report, cancellationToken)
            : SolveOnClusterAsync(problem, progress, cancellationToken);
        return await solving.ConfigureAwait(false);
    }

    /// <summary>Starts a job, and returns without waiting for it. On a cluster the job outlives this process.</summary>
    /// <param name="problem">The problem.</param>
    /// <param name="jobId">An id of your choice. If the same problem was submitted under it, you get that job.</param>
    /// <param name="cancellationToken">Stops the submission.</param>
    /// <exception cref="InputException">
    /// The id belongs to another problem, or the problem passes a limit of the cluster.
    /// </exception>
    /// <exception cref="ClusterException">The cluster cannot be reached.</exception>
    public async Task<Job> SubmitAsync(
        Problem problem, string? jobId = null, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(problem);
        var id = jobId is null ? JobId.New() : JobId.Checked(jobId);
        var settings = problem.CheckedSettings();
        if (problem.CheckpointFile is not null)
            throw new InputException("a checkpoint file is for SolveAsync in this process, and not for a job");
        using var span = SolverTelemetry.Source.StartActivity("submit", ActivityKind.Producer);
        span?.SetTag("compositeopt.job", id);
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
        var status = await host.GetStatusAsync(id, cancellationToken).ConfigureAwait(false);
        return status is null ? null : new Job(host, id);
    }

    /// <summary>Lists the stored jobs, oldest first.</summary>
    /// <param name="cancellationToken">Stops the call.</param>
    public async Task<IReadOnlyList<JobStatus>> ListJobsAsync(CancellationToken cancellationToken = default)
    {
        var host = await HostAsync(cancellationToken).ConfigureAwait(false);
        return await host.ListAsync(cancellationToken).ConfigureAwait(false);
    }

    /// <summary>Cancels the jobs in this process, or leaves the cluster, where they go on.</summary>
    public async ValueTask DisposeAsync()
    {
        lock (gate)
        {
            if (disposed)
                return;
            disposed = true;
        }

        await local.CancelAllAsync().ConfigureAwait(false);
        if (localJobs is not null)
            await localJobs.AllEndedAsync().ConfigureAwait(false);
        await local.DisposeAsync().ConfigureAwait(false);
        if (link is not null)
            await LeaveAsync(link).ConfigureAwait(false);
    }

    /// <inheritdoc cref="DisposeAsync"/>
    public void Dispose() => DisposeAsync().AsTask().GetAwaiter().GetResult();

    private async Task LeaveAsync(Task<ClusterLink> connecting)
    {
        await leaving.CancelAsync().ConfigureAwait(false);
        await ((Task)connecting).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        if (!connecting.IsCompletedSuccessfully)
            return;
        var connected = await connecting.ConfigureAwait(false);
        await connected.DisposeAsync().ConfigureAwait(false);
    }

    private async Task<SolveResult> SolveOnClusterAsync(
        Problem problem, IProgress<Iteration>? progress, CancellationToken cancellation)
    {
        Job job;
        try
        {
            job = await SubmitAsync(problem, null, cancellation).ConfigureAwait(false);
        }
        catch (OperationCanceledException error) when (cancellation.IsCancellationRequested)
        {
            return Unsolved.After(error, problem.Model);
        }

        return await job.FollowAsync(progress, cancellation).ConfigureAwait(false);
    }

    private async Task<IJobHost> HostAsync(CancellationToken cancellation)
    {
        Task<ClusterLink> connecting;
        lock (gate)
        {
            ObjectDisposedException.ThrowIf(disposed, this);
            if (cluster is null)
                return localJobs ??= new LocalJobs(local);

            // All callers share the connection, so only disposal may stop it.
            if (link is null or { IsFaulted: true })
                link = Task.Run(() => ClusterLink.ConnectAsync(cluster, leaving.Token), CancellationToken.None);
            connecting = link;
        }

        var connected = await connecting.WaitAsync(cancellation).ConfigureAwait(false);
        return new GrainJobs(connected.Grains, cluster.OutageTimeout);
    }
}
