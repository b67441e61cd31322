using CompositeOpt.Contracts.Blocks;

namespace CompositeOpt.Grains.Blocks;

[GrainType("compositeopt.worker"), KeyedSiloPlacement]
internal sealed class WorkerGrain(HostedRuns runs) : Grain, IWorkerGrain
{
    public Task ReleaseAsync(string run)
    {
        runs.Release(run);
        return Task.CompletedTask;
    }
}
