using CompositeOpt.Contracts.Jobs;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;

namespace CompositeOpt.Grains.Jobs;

/// <summary>
/// Revives the jobs of a dead silo with no client's help. Every silo runs one, so any survivor will do. A reminder alone would
/// take a minute or more.
/// </summary>
internal sealed partial class Watchdog(IGrainFactory grains, ISiloStatusOracle silo, ILogger<Watchdog> log) : BackgroundService
{
    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        using var timer = new PeriodicTimer(TimeSpan.FromSeconds(2));
        while (await timer.WaitForNextTickAsync(stoppingToken))
        {
            try
            {
                if (silo.CurrentStatus == SiloStatus.Active)
                    await grains.GetGrain<IRegistryGrain>(0).SweepAsync().WaitAsync(TimeSpan.FromSeconds(5), stoppingToken);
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
