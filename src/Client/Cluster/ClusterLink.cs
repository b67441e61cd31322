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
    // Redis and the silos are each given up after a time, but only once two attempts have failed, so that a slow start
    // on a crowded machine is not taken for a cluster that is down. An attempt takes 5 s at most, and so a failure is
    // reported within 15 s.
    private const int FewestAttempts = 2;
    private static readonly TimeSpan RedisPatience = TimeSpan.FromSeconds(5);
    private static readonly TimeSpan SiloPatience = TimeSpan.FromSeconds(8);
    private static readonly TimeSpan RetryDelay = TimeSpan.FromMilliseconds(500);

    /// <summary>Ends a start that hangs, and so never counts a failed attempt.</summary>
    private static readonly TimeSpan LongestStart = TimeSpan.FromMinutes(1);

    /// <summary>Leaving in order is only a courtesy to the silos, so it is not waited for longer.</summary>
    private static readonly TimeSpan LongestStop = TimeSpan.FromSeconds(2);

    /// <summary>Counting the silos only improves an error's message, so it is not waited for longer.</summary>
    private static readonly TimeSpan LongestCount = TimeSpan.FromSeconds(1);

    /// <summary>How soon a client learns of a silo that has replaced a lost one.</summary>
    private static readonly TimeSpan GatewayRefresh = TimeSpan.FromSeconds(3);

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
            var silos = await CountSilosAsync(host, cancellation).ConfigureAwait(false);
            host.Dispose();
            await redis.DisposeAsync().ConfigureAwait(false);
            cancellation.ThrowIfCancellationRequested();
            throw new ClusterException(silos == 0 ? NoSilo(address) : NoneAccepted(address, usesTls: tls is not null));
        }
    }

    public async ValueTask DisposeAsync()
    {
        using var patience = new CancellationTokenSource(LongestStop);
        var stopping = host.StopAsync(patience.Token).WaitAsync(patience.Token);
        await stopping.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        host.Dispose();
        await redis.DisposeAsync().ConfigureAwait(false);
    }

    private static string NoSilo(RedisAddress address) =>
        $"the cluster at {address} has no running silo; start one with compositeopt-silo";

    private static string NoneAccepted(RedisAddress address, bool usesTls)
    {
        var tlsCause = usesTls
            ? "the TLS certificates do not match theirs"
            : "they need a TLS certificate (--tls-certificate, --tls-key, --tls-ca)";
        var causes = $"they are down or out of reach, or {tlsCause}";
        return $"no silo of the cluster at {address} accepted the connection: {causes}";
    }

    private static IHost Build(IConnectionMultiplexer redis, MutualTls? tls)
    {
        var began = Stopwatch.GetTimestamp();
        var failures = 0;
        var builder = QuietHost.CreateBuilder();
        builder.UseOrleansClient(client =>
        {
            client.Services.AddSerializer(serializer => serializer.AddAssembly(typeof(ICoordinatorGrain).Assembly));
            client.Configure<ClusterOptions>(cluster =>
            {
                cluster.ClusterId = RedisAddress.ClusterName;
                cluster.ServiceId = RedisAddress.ClusterName;
            });
            client.Configure<GatewayOptions>(gateways => gateways.GatewayListRefreshPeriod = GatewayRefresh);
            client.UseRedisClustering(clustering =>
            {
                clustering.ConfigurationOptions = new ConfigurationOptions();
                clustering.CreateMultiplexer = _ => Task.FromResult((redis, true));
            });
            client.UseConnectionRetryFilter(async (_, cancellation) =>
            {
                failures++;
                if (failures >= FewestAttempts && Stopwatch.GetElapsedTime(began) >= SiloPatience)
                    return false;
                await Task.Delay(RetryDelay, cancellation).ConfigureAwait(false);
                return true;
            });
            if (tls is not null)
                client.UseTls(tls.Configure);
        });
        return builder.Build();
    }

    private static async Task<int?> CountSilosAsync(IHost host, CancellationToken cancellation)
    {
        var gateways = host.Services.GetRequiredService<IGatewayListProvider>();
        var asking = gateways.GetGatewaysAsync(CancellationToken.None);
        Task waiting = asking.WaitAsync(LongestCount, cancellation);
        await waiting.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        return asking.IsCompletedSuccessfully ? (await asking.ConfigureAwait(false)).Count : null;
    }
}
