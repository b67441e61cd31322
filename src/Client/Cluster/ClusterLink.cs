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
    private static readonly TimeSpan LongestAttempt = TimeSpan.FromSeconds(5);
    private static readonly TimeSpan RetryDelay = TimeSpan.FromMilliseconds(500);

    /// <summary>
    /// For so long after a failure, Orleans fails a connection without trying it. That must be over before the next
    /// attempt, or the attempt would be none.
    /// </summary>
    private static readonly TimeSpan RefusalAfterFailure = RetryDelay / 2;

    /// <summary>Ends a start that hangs, and so never counts a failed attempt.</summary>
    private static readonly TimeSpan LongestStart = TimeSpan.FromMinutes(1);

    /// <summary>Leaving in order is only a courtesy to the silos, so it is not waited for longer.</summary>
    private static readonly TimeSpan LongestStop = TimeSpan.FromSeconds(2);

    /// <summary>Listing the silos only improves an error's message, so it is not waited for longer.</summary>
    private static readonly TimeSpan LongestListing = TimeSpan.FromSeconds(1);

    public IGrainFactory Grains => host.Services.GetRequiredService<IClusterClient>();

    public static async Task<ClusterLink> ConnectAsync(ClusterConnection connection, CancellationToken cancellation)
    {
        var dialer = new RedisDialer(connection);
        var tls = MutualTls.Of(connection);
        var redis = await dialer.ConnectAsync(RedisPatience, cancellation).ConfigureAwait(false);
        var attempts = new Attempts();
        var host = Build(redis, tls, attempts);
        using var deadline = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        deadline.CancelAfter(LongestStart);
        try
        {
            attempts.Begin();
            await host.StartAsync(deadline.Token).WaitAsync(deadline.Token).ConfigureAwait(false);
            return new ClusterLink(host, redis);
        }
        catch (Exception)
        {
            await using var closing = redis.ConfigureAwait(false);
            using var failed = host;
            cancellation.ThrowIfCancellationRequested();
            var explaining = ExplainAsync(host, dialer.Address, usesTls: tls is not null, attempts.HasTimedOut);
            throw new ClusterException(await explaining.ConfigureAwait(false));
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

    private static IHost Build(IConnectionMultiplexer redis, MutualTls? tls, Attempts attempts)
    {
        var builder = QuietHost.CreateBuilder();
        builder.UseOrleansClient(client =>
        {
            client.Services.AddSerializer(serializer => serializer.AddAssembly(typeof(ICoordinatorGrain).Assembly));
            client.Configure<ClusterOptions>(cluster =>
            {
                cluster.ClusterId = RedisAddress.ClusterName;
                cluster.ServiceId = RedisAddress.ClusterName;
            });
            client.Configure<GatewayOptions>(gateways => gateways.GatewayListRefreshPeriod = GatewayList.Refresh);
            client.UseRedisClustering(clustering =>
            {
                clustering.ConfigurationOptions = new ConfigurationOptions();
                clustering.CreateMultiplexer = _ => Task.FromResult((redis, true));
            });
            client.Services.AddSingleton<IGatewayListProvider>(
                services => new GatewayList(services.GetRequiredService<IMembershipTable>(), redis));
            client.Configure<ConnectionOptions>(connections =>
            {
                connections.OpenConnectionTimeout = LongestAttempt;
                connections.ConnectionRetryDelay = RefusalAfterFailure;
            });
            client.UseConnectionRetryFilter((_, cancellation) => attempts.AgainAsync(cancellation));
            if (tls is not null)
                client.UseTls(tls.Configure);
        });
        return builder.Build();
    }

    private static async Task<string> ExplainAsync(IHost host, RedisAddress address, bool usesTls, bool hasTimedOut)
    {
        var asking = host.Services.GetRequiredService<IGatewayListProvider>().GetGatewaysAsync(CancellationToken.None);
        Task waiting = asking.WaitAsync(LongestListing);
        await waiting.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        if (!asking.IsCompletedSuccessfully)
            return $"Redis at {address} has not said in time where the cluster's silos are";

        var gateways = await asking.ConfigureAwait(false);
        if (gateways.Count == 0)
            return $"the cluster at {address} has no running silo; start one with compositeopt-silo";
        var cause = await GatewayDiagnosis.ExplainAsync(gateways, usesTls, hasTimedOut).ConfigureAwait(false);
        return $"no silo of the cluster at {address} accepted the connection: {cause}";
    }

    /// <summary>The attempts to reach a silo, from when the client has been built.</summary>
    private sealed class Attempts
    {
        private long began;
        private long latestBegan;
        private int failures;

        /// <summary>Whether the last one ran out of time. It is true too of one that has never ended.</summary>
        public bool HasTimedOut { get; private set; } = true;

        public void Begin()
        {
            began = Stopwatch.GetTimestamp();
            latestBegan = began;
        }

        /// <summary>Hears of a failure, and pauses if another attempt is to follow.</summary>
        public async Task<bool> AgainAsync(CancellationToken cancellation)
        {
            failures++;
            HasTimedOut = Stopwatch.GetElapsedTime(latestBegan) >= LongestAttempt - RetryDelay;
            if (failures >= FewestAttempts && Stopwatch.GetElapsedTime(began) >= SiloPatience)
                return false;
            await Task.Delay(RetryDelay, cancellation).ConfigureAwait(false);
            latestBegan = Stopwatch.GetTimestamp();
            return true;
        }
    }
}
