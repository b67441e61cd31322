using System.Net;
using Orleans.Messaging;
using StackExchange.Redis;

namespace CompositeOpt.Client.Cluster;

/// <summary>
/// The gateways of the active silos. Orleans' own list begins with a write, so with it no client could reach a cluster
/// whose Redis is full, not even to delete a job.
/// </summary>
internal sealed class GatewayList(IMembershipTable table, IConnectionMultiplexer redis) : IGatewayListProvider
{
    /// <summary>How soon a client learns of a silo that has replaced a lost one.</summary>
    public static readonly TimeSpan Refresh = TimeSpan.FromSeconds(3);

    public TimeSpan MaxStaleness => Refresh;

    public bool IsUpdatable => true;

    public Task InitializeGatewayListProvider() =>
        table.InitializeMembershipTableAsync(tryInitTableVersion: false, CancellationToken.None);

    public async Task<IList<Uri>> GetGateways()
    {
        var hasMembers = await redis.GetDatabase().KeyExistsAsync(RedisAddress.MembersKey).ConfigureAwait(false);
        if (!hasMembers)
            return [];
        var rows = await table.ReadAllAsync(CancellationToken.None).ConfigureAwait(false);
        return [.. rows.Members.Select(row => row.Item1).Where(silo => silo.Status == SiloStatus.Active).Select(UriOf)];
    }

    private static Uri UriOf(MembershipEntry silo)
    {
        var gateway = new IPEndPoint(silo.SiloAddress.Endpoint.Address, silo.ProxyPort);
        return SiloAddress.New(gateway, silo.SiloAddress.Generation).ToGatewayUri();
    }
}
