using CompositeOpt.Contracts.Blocks;
using Orleans.Concurrency;

namespace CompositeOpt.Grains.Blocks;

/// <summary>How other silos reach this one's <see cref="SiloWorker"/>.</summary>
[GrainType("compositeopt.silo-worker"), Reentrant, KeyedSiloPlacement]
internal sealed class WorkerGrain(HostedRuns runs, SiloWorker worker) : Grain, IWorkerGrain
{
    public async Task<SiloReply> AnswerAsync(SiloRequest request)
    {
        var (answers, fault) = await worker.ShareOf(request.Run).AnswerAsync(request, query: null);
        var wires = answers is null ? null : Array.ConvertAll(answers, answer => new Numbers(answer.ToWire()));
        return new SiloReply(wires, fault);
    }

    public Task AbandonAsync(string run, long round)
    {
        worker.ShareOf(run).Abandon(round);
        return Task.CompletedTask;
    }

    public Task ReleaseAsync(string run)
    {
        runs.Release(run);
        worker.Forget(run);
        return Task.CompletedTask;
    }
}
