using CompositeOpt.Contracts.Blocks;
using CompositeOpt.Evaluation.Blocks;
using CompositeOpt.Grains.Blocks;
using CompositeOpt.Grains.Tables;
using Microsoft.Extensions.Logging;

namespace CompositeOpt.Grains.Jobs;

/// <summary>The parts of a silo that a run uses.</summary>
internal sealed record RunHost(
    IGrainFactory Grains, IClusterMembershipService Membership, HostedRuns Hosted, ChunkStore Chunks, ComputePool Pool,
    SiloWorker Worker, JobPolicy Policy, ILogger<JobRun> Log)
{
    public int Silos => Math.Max(1, Membership.CurrentSnapshot.ActiveSilos().Length);

    /// <summary>
    /// The workers to lay a new job out for. A cluster gets twice its present number, so that a silo that joins finds a
    /// share.
    /// </summary>
    public int Workers => Silos * Pool.Threads * (Policy.IsDurable ? 2 : 1);

    /// <summary>
    /// Frees a run's blocks on every silo. One that does not hear of it collects them when they have been idle.
    /// </summary>
    public void Release(string run)
    {
        foreach (var silo in Membership.CurrentSnapshot.ActiveSilos())
            Grains.GetGrain<IWorkerGrain>(silo.ToParsableString()).ReleaseAsync(run).Ignore();
    }
}
