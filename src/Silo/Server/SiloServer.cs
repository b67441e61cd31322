using System.Net;
using System.Net.Sockets;
using CompositeOpt.Client.Cluster;
using CompositeOpt.Grains;
using CompositeOpt.Grains.Storage;
using CompositeOpt.Silo.Telemetry;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;
using Orleans.Configuration;
using StackExchange.Redis;

namespace CompositeOpt.Silo.Server;

/// <summary>A silo of a standing cluster, with membership, storage and reminders in Redis.</summary>
internal static partial class SiloServer
{
    private const string Service = "compositeopt-silo";

    /// <summary>Redis may be starting at the same time.</summary>
    private static readonly TimeSpan RedisPatience = TimeSpan.FromMinutes(1);

    /// <summary>Within the grace that Kubernetes gives a pod, which is 30 s by default.</summary>
    private static readonly TimeSpan ShutdownTimeout = TimeSpan.FromSeconds(25);

    /// <summary>Three missed probes of between these lengths declare a silo dead, in 9 to 15 s.</summary>
    private static readonly TimeSpan ShortestProbe = TimeSpan.FromSeconds(3), LongestProbe = TimeSpan.FromSeconds(5);

    /// <summary>
    /// How often a silo writes and reads the membership. After a crash of the whole cluster, the rows that it left
    /// count as stale after three such periods, and a silo that is still joining can then vote them out.
    /// </summary>
    private static readonly TimeSpan MembershipPeriod = TimeSpan.FromSeconds(5);

    /// <summary>Runs until the process is told to stop, or Redis has lost the membership.</summary>
    public static async Task RunAsync(HostApplicationBuilder builder, SiloSettings settings)
    {
        var dialer = new RedisDialer(settings.Cluster);
        var tls = MutualTls.Of(settings.Cluster);
        RequireFree(settings.Address, settings.Port, "--port");
        RequireFree(settings.Address, settings.GatewayPort, "--gateway-port");
        RequireFree(settings.Address, settings.HealthPort, "--health-port");

        using var telemetry = TelemetryExport.Start(Service, settings.TraceToConsole);
        using var health = settings.HealthPort == 0
            ? null
            : new HealthEndpoint(new IPEndPoint(settings.Address, settings.HealthPort));
        await using var redis = await dialer.ConnectAsync(RedisPatience, CancellationToken.None);
        var redisStatus = new RedisStatus(redis);
        if (await redisStatus.WriteRefusalAsync() is { } refusal)
            throw new ClusterException($"Redis at {dialer.Address} refuses a silo's writes: {refusal}");

        SiloLogging.Configure(builder, Service, settings.LogAsJson);
        builder.Services.Configure<HostOptions>(host => host.ShutdownTimeout = ShutdownTimeout);
        builder.Services.AddSingleton(redisStatus).AddSingleton<IStorageGauge>(redisStatus);
        builder.Services.AddSingleton<RedisWatch>().AddHostedService<IdleCollector>();
        builder.UseOrleans(silo => Configure(silo, settings, redis, tls));

        using var host = builder.Build();
        var status = host.Services.GetRequiredService<ISiloStatusOracle>();
        var lifetime = host.Services.GetRequiredService<IHostApplicationLifetime>();
        var watch = host.Services.GetRequiredService<RedisWatch>();
        bool HasJoined() => lifetime.ApplicationStarted.IsCancellationRequested
            && status.CurrentStatus == SiloStatus.Active;
        health?.Obstacle = () => HasJoined() ? watch.Trouble : "it is not a member of the cluster";

        var log = host.Services.GetRequiredService<ILoggerFactory>().CreateLogger("CompositeOpt.Silo");
        await WarnOfRedisAsync(redisStatus, log);
        try
        {
            await host.StartAsync();
        }
        catch (Exception) when (lifetime.ApplicationStopping.IsCancellationRequested)
        {
            return;
        }

        var megabytes = settings.Limits.MaxMemoryMegabytes;
        LogReady(log, status.SiloAddress.Endpoint, dialer.Address, settings.Threads, megabytes, tls is not null);
        var forgotten = watch.UntilForgottenAsync(lifetime.ApplicationStopping);
        await forgotten.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        if (forgotten.IsCompletedSuccessfully)
        {
            // A silo leaves in order by writing to the membership, so one that is not in it can only be cut off.
            var stopping = host.StopAsync(new CancellationToken(canceled: true)).WaitAsync(ShutdownTimeout);
            await stopping.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            throw new ClusterException($"Redis at {dialer.Address} has lost this silo's membership; start it again");
        }

        await host.WaitForShutdownAsync();
        LogStopped(log);
    }

    private static async Task WarnOfRedisAsync(RedisStatus redis, ILogger log)
    {
        if (await redis.MeasureAsync() is null)
            LogUnmeasured(log);
        if (await redis.EvictsAsync())
            LogEviction(log);
    }

    private static void Configure(
        ISiloBuilder silo, SiloSettings settings, IConnectionMultiplexer redis, MutualTls? tls)
    {
        silo.Configure<ClusterOptions>(cluster =>
        {
            cluster.ClusterId = RedisAddress.ClusterName;
            cluster.ServiceId = RedisAddress.ClusterName;
        });
        silo.ConfigureEndpoints(settings.Address, settings.Port, settings.GatewayPort, listenOnAnyHostAddress: false);
        silo.Configure<ClusterMembershipOptions>(membership =>
        {
            membership.ProbeTimeout = ShortestProbe;
            membership.MinProbeTimeout = ShortestProbe;
            membership.MaxProbeTimeout = LongestProbe;
            membership.IAmAliveTablePublishTimeout = MembershipPeriod;
            membership.TableRefreshTimeout = MembershipPeriod;
        });

        // The providers share one connection. They are given no settings, so none with a password can reach a log.
        var sharedConnection = Task.FromResult((redis, true));
        silo.UseRedisClustering(clustering =>
        {
            clustering.ConfigurationOptions = new();
            clustering.CreateMultiplexer = _ => sharedConnection;
        });
        silo.UseRedisReminderService(reminders =>
        {
            reminders.ConfigurationOptions = new();
            reminders.CreateMultiplexer = _ => sharedConnection;
        });
        silo.AddRedisGrainStorageAsDefault((Orleans.Persistence.RedisStorageOptions storage) =>
        {
            storage.ConfigurationOptions = new();
            storage.CreateMultiplexer = _ => sharedConnection;
            storage.DeleteStateOnClear = true;
        });

        if (tls is not null)
            silo.UseTls(tls.Configure);
        silo.AddSolverGrains(() => settings.Threads, settings.Policy with { Limits = settings.Limits });
    }

    private static void RequireFree(IPAddress address, int port, string flag)
    {
        try
        {
            using var socket = new Socket(address.AddressFamily, SocketType.Stream, ProtocolType.Tcp);
            socket.Bind(new IPEndPoint(address, port));
        }
        catch (SocketException error)
        {
            throw new InputException(error.SocketErrorCode == SocketError.AddressNotAvailable
                ? $"--address {address} is not an address of this machine"
                : $"{flag} {port} cannot be used: {error.Message}");
        }
    }

    [LoggerMessage(LogLevel.Warning, "Redis does not tell how full it is, so a table that will not fit is refused "
        + "only once it has filled Redis. Give this user the right +info")]
    private static partial void LogUnmeasured(ILogger log);

    [LoggerMessage(LogLevel.Warning,
        "Redis evicts keys when it is full, which loses jobs. Set its maxmemory-policy to noeviction")]
    private static partial void LogEviction(ILogger log);

    [LoggerMessage(LogLevel.Information, "Silo {Endpoint} has joined the cluster at {Cluster}, "
        + "with {Threads} threads and {Megabytes} megabytes for scenarios (TLS: {Tls})")]
    private static partial void LogReady(
        ILogger log, IPEndPoint endpoint, RedisAddress cluster, int threads, long megabytes, bool tls);

    [LoggerMessage(LogLevel.Information, "The silo has left the cluster")]
    private static partial void LogStopped(ILogger log);
}
