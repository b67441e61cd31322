using System.Globalization;
using CompositeOpt.Client.Cluster;
using CompositeOpt.Grains.Storage;
using StackExchange.Redis;

namespace CompositeOpt.Silo.Server;

/// <summary>What a silo asks Redis about Redis itself.</summary>
internal sealed class RedisStatus(IConnectionMultiplexer redis) : IStorageGauge
{
    /// <summary>Writes as Orleans' providers do, from a script, and leaves nothing behind.</summary>
    private const string TrialWrite = "redis.call('HSET', KEYS[1], 'a', 1) return redis.call('DEL', KEYS[1])";

    private const string TrialKey = $"{RedisAddress.ClusterName}/trial";

    /// <summary>Redis's reason for refusing writes; null if it takes them. It throws if Redis is silent.</summary>
    public async Task<string?> WriteRefusalAsync()
    {
        try
        {
            await redis.GetDatabase().ScriptEvaluateAsync(TrialWrite, [TrialKey]);
            return null;
        }
        catch (RedisServerException error)
        {
            var isRight = error.Message.StartsWith("NOPERM", StringComparison.Ordinal);
            var rights = isRight ? " (a silo's user needs +@read +@write +@scripting +@transaction)" : "";
            return error.Message.Split(" script: ")[0] + rights;
        }
    }

    public Task<bool> HasMembershipAsync() => redis.GetDatabase().KeyExistsAsync(RedisAddress.MembersKey);

    /// <summary>A Redis with no <c>maxmemory</c> can hold what its machine can.</summary>
    public async Task<StorageLevel?> MeasureAsync()
    {
        var memory = await MemoryInfoAsync();
        double? Positive(string name) =>
            double.TryParse(memory.GetValueOrDefault(name), CultureInfo.InvariantCulture, out var bytes) && bytes > 0
                ? bytes
                : null;
        var capacity = Positive("maxmemory") ?? Positive("total_system_memory");
        return Positive("used_memory") is { } used && capacity is { } most ? new StorageLevel(used, most) : null;
    }

    /// <summary>Whether Redis would make room by dropping keys such as ours, which have no time to live.</summary>
    public async Task<bool> EvictsAsync()
    {
        var policy = (await MemoryInfoAsync()).GetValueOrDefault("maxmemory_policy", "");
        return policy.StartsWith("allkeys", StringComparison.Ordinal);
    }

    /// <summary>Empty if this user may not ask.</summary>
    private async Task<Dictionary<string, string>> MemoryInfoAsync()
    {
        try
        {
            var text = (string?)await redis.GetDatabase().ExecuteAsync("INFO", "memory") ?? "";
            var fields = text.Split("\r\n").Select(line => line.Split(':', 2)).Where(field => field.Length == 2);
            return fields.DistinctBy(field => field[0]).ToDictionary(field => field[0], field => field[1]);
        }
        catch (RedisServerException)
        {
            return [];
        }
    }
}
