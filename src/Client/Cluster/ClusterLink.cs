using System.Diagnostics;
using CompositeOpt.Contracts.Jobs;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Orleans.Configuration;
using Orleans.Messaging;
using Orleans.Serialization;
using StackExchange.Redis;

namespace CompositeOpt.Client.Cluster;

/// <summary>An Orleans client that is connected to a cluster.</summary>
internal sealed class ClusterLink(IHost host, IConnectionMultiplexer redis) : IAsyncDisposable
{
    /// <summary>With the start of the process and one attempt on Redis, a failure is reported within 15 s.</summary>
    private const double ConnectSeconds = 9;

    private const double LeastSecondsForSilos = 7;

    public IGrainFactory Grains => host.Services.GetRequiredService<IClusterClient>();

    public static async Task<ClusterLink> ConnectAsync(ClusterConnection connection, CancellationToken cancellation)
    {
        var (address, tls) = (new RedisAddress(connection), MutualTls.Of(connection));
        var began = Stopwatch.GetTimestamp();
        var redis = await address.ConnectAsync(TimeSpan.Zero, cancellation).ConfigureAwait(false);
        var host = Build(redis, tls);

        // On a crowded machine our own start may have used up the time, and the silos must still get their chance.
        using var deadline = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        deadline.CancelAfter(TimeSpan.FromSeconds(Math.Max(ConnectSeconds - Stopwatch.GetElapsedTime(began).TotalSeconds, LeastSecondsForSilos)));
        try
        {
            await host.StartAsync(deadline.Token).WaitAsync(deadline.Token).ConfigureAwait(false);
            return new ClusterLink(host, redis);
        }
        catch (Exception)
        {
            var silos = await CountSilosAsync(host).ConfigureAwait(false);
            host.Dispose();
            await redis.DisposeAsync().ConfigureAwait(false);
            cancellation.ThrowIfCancellationRequested();
            throw new ClusterException(silos == 0
                ? $"the cluster at {address} has no running silo; start one with compositeopt-silo"
                : $"no silo of the cluster at {address} accepted the connection: they are down or out of reach, or "
                    + (tls is null ? "they need a TLS certificate (--tls-certificate, --tls-key, --tls-ca)" : "the TLS certificates do not match theirs"));
        }
    }

    public async ValueTask DisposeAsync()
    {
        using var patience = new CancellationTokenSource(TimeSpan.FromSeconds(2));
        await host.StopAsync(patience.Token).WaitAsync(patience.Token).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        host.Dispose();
        await redis.DisposeAsync().ConfigureAwait(false);
    }

    private static IHost Build(IConnectionMultiplexer redis, MutualTls? tls)
    {
        var builder = QuietHost.CreateBuilder();
        builder.UseOrleansClient(client =>
        {
            client.Services.AddSerializer(serializer => serializer.AddAssembly(typeof(ICoordinatorGrain).Assembly));
            client.Configure<ClusterOptions>(cluster => cluster.ClusterId = cluster.ServiceId = RedisAddress.ClusterName);
            client.Configure<GatewayOptions>(gateways => gateways.GatewayListRefreshPeriod = TimeSpan.FromSeconds(3));
            client.UseRedisClustering(clustering =>
            {
                clustering.ConfigurationOptions = new ConfigurationOptions();
                clustering.CreateMultiplexer = _ => Task.FromResult((redis, true));
            });
            client.UseConnectionRetryFilter(async (_, cancellation) =>
            {
                await Task.Delay(TimeSpan.FromMilliseconds(500), cancellation).ConfigureAwait(false);
                return true;
            });
            if (tls is not null)
                client.UseTls(tls.Configure);
        });
        return builder.Build();
    }

    private static async Task<int?> CountSilosAsync(IHost host)
    {
        var asking = host.Services.GetRequiredService<IGatewayListProvider>().GetGatewaysAsync(CancellationToken.None);
        await ((Task)asking).WaitAsync(TimeSpan.FromSeconds(1)).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        return asking.IsCompletedSuccessfully ? (await asking.ConfigureAwait(false)).Count : null;
    }
}
