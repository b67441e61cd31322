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
    // Each stage gives up after a time, but only once two attempts have failed, so that a slow start on a crowded machine is not
    // taken for a cluster that is down. An attempt takes 5 s at most, and so a failure is reported within 15 s.
    private static readonly TimeSpan RedisPatience = TimeSpan.FromSeconds(5);
    private static readonly TimeSpan SiloPatience = TimeSpan.FromSeconds(8);
    private static readonly TimeSpan LongestStart = TimeSpan.FromMinutes(1);

    public IGrainFactory Grains => host.Services.GetRequiredService<IClusterClient>();

    public static async Task<ClusterLink> ConnectAsync(ClusterConnection connection, CancellationToken cancellation)
    {
        var address = new RedisAddress(connection);
        var tls = MutualTls.Of(connection);
        var redis = await address.ConnectAsync(RedisPatience, cancellation).ConfigureAwait(false);
        var host = Build(redis, tls);
        using var deadline = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        deadline.CancelAfter(LongestStart);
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
            if (silos == 0)
                throw new ClusterException($"the cluster at {address} has no running silo; start one with compositeopt-silo");
            var tlsCause = tls is null
                ? "they need a TLS certificate (--tls-certificate, --tls-key, --tls-ca)"
                : "the TLS certificates do not match theirs";
            throw new ClusterException(
                $"no silo of the cluster at {address} accepted the connection: they are down or out of reach, or {tlsCause}");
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
        var began = Stopwatch.GetTimestamp();
        var failures = 0;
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
                if (++failures >= 2 && Stopwatch.GetElapsedTime(began) >= SiloPatience)
                    return false;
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
