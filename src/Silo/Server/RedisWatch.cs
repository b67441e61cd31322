using Microsoft.Extensions.Logging;

namespace CompositeOpt.Silo.Server;

/// <summary>
/// Keeps asking whether Redis takes this silo's writes, and still lists it. Orleans asks neither: it takes a membership
/// that has gone back in time for a stale reading, and goes on with the one that it remembers.
/// </summary>
internal sealed partial class RedisWatch(
    RedisStatus redis, IMembershipTable table, IClusterMembershipService remembered, ILocalSiloDetails self,
    ILogger<RedisWatch> log)
{
    /// <summary>Shorter than the period of a readiness probe, which so finds a fresh answer.</summary>
    private static readonly TimeSpan Period = TimeSpan.FromSeconds(2);

    private volatile string? trouble;

    /// <summary>What was wrong with Redis at the last look; null if nothing was.</summary>
    public string? Trouble => trouble;

    /// <summary>Ends when Redis has lost the silo's membership, which only a new start can mend.</summary>
    public async Task UntilForgottenAsync(CancellationToken stopping)
    {
        using var timer = new PeriodicTimer(Period);
        while (await timer.WaitForNextTickAsync(stopping))
        {
            try
            {
                if (await IsForgottenAsync(stopping).WaitAsync(stopping))
                    return;
                var refusal = await redis.WriteRefusalAsync().WaitAsync(stopping);
                Note(refusal is null ? null : $"Redis refuses writes: {refusal}");
            }
            catch (Exception) when (!stopping.IsCancellationRequested)
            {
                Note("Redis does not answer");
            }
        }
    }

    private async Task<bool> IsForgottenAsync(CancellationToken stopping)
    {
        // Every version that a silo knows was stored before it knew it.
        var known = remembered.CurrentSnapshot.Version;
        if (!await redis.HasMembershipAsync())
            return true;
        var stored = await table.ReadAllAsync(stopping);
        return stored.Version.Version < known.Value || stored.TryGet(self.SiloAddress) is null;
    }

    private void Note(string? found)
    {
        if (found == trouble)
            return;
        trouble = found;
        if (found is null)
            LogRecovered();
        else
            LogTrouble(found);
    }

    [LoggerMessage(LogLevel.Warning, "The silo is not ready: {Trouble}")]
    private partial void LogTrouble(string trouble);

    [LoggerMessage(LogLevel.Information, "Redis takes writes again")]
    private partial void LogRecovered();
}
