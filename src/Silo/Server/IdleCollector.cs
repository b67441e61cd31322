using CompositeOpt.Grains.Blocks;
using Microsoft.Extensions.Hosting;

namespace CompositeOpt.Silo.Server;

/// <summary>
/// Gives the memory of finished jobs back to the system. The runtime collects only when more is allocated, so an idle
/// silo would hold the scenarios of its last jobs for days.
/// </summary>
internal sealed class IdleCollector(HostedRuns runs) : BackgroundService
{
    /// <summary>Less garbage than this is not worth a collection: it is small beside the runtime itself.</summary>
    private const long LeastGarbageBytes = 16 << 20;

    /// <summary>A silo that has no work at two looks in a row is idle, and not just between two jobs.</summary>
    private static readonly TimeSpan Period = TimeSpan.FromSeconds(5);

    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        using var timer = new PeriodicTimer(Period);
        var collectedAt = 0L;
        var hadWork = false;
        while (await timer.WaitForNextTickAsync(stoppingToken))
        {
            var hasWork = runs.CountMembers() > 0;
            var allocated = GC.GetTotalAllocatedBytes();
            if (!hasWork && !hadWork && allocated - collectedAt >= LeastGarbageBytes)
            {
                GC.Collect(GC.MaxGeneration, GCCollectionMode.Aggressive, blocking: true, compacting: true);
                collectedAt = allocated;
            }

            hadWork = hasWork;
        }
    }
}
