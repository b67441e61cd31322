using System.Diagnostics;
using System.Net;
using System.Net.Sockets;
using CompositeOpt.Client.Cluster;
using CompositeOpt.Client.InProcess;
using CompositeOpt.Contracts.Jobs;
using CompositeOpt.Core.Loop;
using CompositeOpt.Evaluation.Blocks;
using CompositeOpt.Evaluation.Limits;
using CompositeOpt.Evaluation.Splitting;
using CompositeOpt.Formats.Settings;
using CompositeOpt.Grains;
using CompositeOpt.Grains.Blocks;
using CompositeOpt.Grains.Jobs;
using CompositeOpt.Modeling.Results;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Orleans.Configuration;
using Orleans.Statistics;

namespace CompositeOpt.Silo.Embedding;

/// <summary>
/// A silo inside this process, on a free loopback port and with no gateway. It begins to start as soon as it is made.
/// </summary>
internal sealed class EmbeddedEngine : IEngine
{
    /// <summary>The ports that are tried. Another process may take one before the silo binds it.</summary>
    private const int Attempts = 5;

    /// <summary>The default is a million entries, which take a while to allocate and to scan.</summary>
    private const int DirectoryCacheSize = 4096;

    /// <summary>How long a failing call is repeated. The silo is in this process, so only a stall fails one.</summary>
    private static readonly TimeSpan Patience = TimeSpan.FromMinutes(1);

    private static readonly JobPolicy Policy =
        new() { IsDurable = false, MaxRunningJobs = int.MaxValue, MaxStoredJobs = int.MaxValue };

    private readonly TaskCompletionSource<int> threads = new();
    private readonly Task<IHost> started;

    public EmbeddedEngine() => started = Task.Run(StartAsync);

    /// <summary>
    /// The number of threads is that of the first solve's settings, which are not yet known when the silo starts.
    /// </summary>
    public async Task<SolveResult> SolveAsync(
        CompositeForm form, RunSettings settings, SolveHooks hooks, CancellationToken cancellation)
    {
        threads.TrySetResult(settings.Threads ?? Environment.ProcessorCount);
        var workers = await threads.Task;
        var ranges = BlockLayout.Of(form.Model, settings.ScenariosPerGrain, workers);

        // A model that is solved through others has no use for blocks of its own.
        using var headStart = new HeadStart(form, LimitMethod.Applies(form.Model, hooks.Resume) ? [] : ranges, workers);

        var waiting = Stopwatch.GetTimestamp();
        var services = (await started).Services;
        var waited = Stopwatch.GetElapsedTime(waiting);
        var jobs = new GrainJobs(services.GetRequiredService<IGrainFactory>(), Patience);
        var residents = services.GetRequiredService<ResidentJobs>();
        var id = JobId.New();
        residents[id] = new ResidentJob(form, hooks, headStart);
        try
        {
            var submission = new JobSubmission(form.Model.Name, [], SettingTable.Store(settings), Activity.Current?.Id);
            await jobs.SubmitAsync(id, submission, null, CancellationToken.None);
            return (await new Job(jobs, id).FollowAsync(null, cancellation)).Since(waiting, waited);
        }
        finally
        {
            residents.TryRemove(id, out _);
        }
    }

    public async ValueTask DisposeAsync()
    {
        using var host = await started;
        await host.StopAsync();
    }

    private static int FreePort()
    {
        using var socket = new Socket(AddressFamily.InterNetwork, SocketType.Stream, ProtocolType.Tcp);
        socket.Bind(new IPEndPoint(IPAddress.Loopback, 0));
        return ((IPEndPoint)socket.LocalEndPoint!).Port;
    }

    private async Task<IHost> StartAsync()
    {
        for (var attempt = 1; ; attempt++)
        {
            var host = Build(FreePort());
            try
            {
                await host.StartAsync();
                return host;
            }
            catch when (attempt < Attempts)
            {
                host.Dispose();
            }
        }
    }

    private IHost Build(int port)
    {
        var builder = QuietHost.CreateBuilder();
        builder.UseOrleans(silo =>
        {
            // Orleans drops a connection from any other cluster, so an unguessable name keeps this silo to itself.
            var name = Guid.NewGuid().ToString("N");
            silo.UseLocalhostClustering(port, gatewayPort: 0, serviceId: name, clusterId: name);
            silo.Configure<ClusterMembershipOptions>(membership => membership.LivenessEnabled = false);
            silo.Configure<GrainDirectoryOptions>(directory => directory.CacheSize = DirectoryCacheSize);
            silo.Services.AddSingleton<IEnvironmentStatisticsProvider, NoStatistics>();
            silo.AddMemoryGrainStorageAsDefault(memory => memory.NumStorageGrains = 1);
            silo.AddSolverGrains(() => threads.Task.Result, Policy);
        });
        return builder.Build();
    }

    /// <summary>
    /// A lone silo has no load to balance. Orleans' own provider collects garbage, and then polls the runtime.
    /// </summary>
    private sealed class NoStatistics : IEnvironmentStatisticsProvider
    {
        public EnvironmentStatistics GetEnvironmentStatistics() => default;
    }
}
