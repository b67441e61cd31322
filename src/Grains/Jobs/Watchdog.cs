using CompositeOpt.Contracts.Jobs;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;

namespace CompositeOpt.Grains.Jobs;

/// <summary>
/// Revives the jobs of a dead silo with no client's help. Every silo runs one, so any survivor will do. A reminder
/// alone would take a minute or more.
/// </summary>
internal sealed partial class Watchdog(IGrainFactory grains, ISiloStatusOracle silo, ILogger<Watchdog> log)
    : BackgroundService
{
    /// <summary>Short beside the 9 to 15 s in which a silo is declared dead.</summary>
    private static readonly TimeSpan Period = TimeSpan.FromSeconds(2);

    /// <summary>The registry may have been on the dead silo, and that call would take 30 s to time out.</summary>
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(5);

    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        using var timer = new PeriodicTimer(Period);
        while (await timer.WaitForNextTickAsync(stoppingToken))
        {
            try
            {
                if (silo.CurrentStatus == SiloStatus.Active)
                    await grains.GetGrain<IRegistryGrain>(0).SweepAsync().WaitAsync(Patience, stoppingToken);
            }
            catch (Exception error) when (!stoppingToken.IsCancellationRequested)
            {
                LogMissed(error.Message);
            }
        }
    }

    [LoggerMessage(LogLevel.Warning, "The list of jobs could not be reached: {Reason}")]
    private partial void LogMissed(string reason);
}
