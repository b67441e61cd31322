using System.Collections.Concurrent;
using CompositeOpt.Client.Cluster;
using CompositeOpt.Contracts.Blocks;
using CompositeOpt.Grains;
using CompositeOpt.Grains.Blocks;
using CompositeOpt.Grains.Jobs;
using Microsoft.Extensions.DependencyInjection;
using Orleans.TestingHost;

namespace CompositeOpt.Silo.Tests.Grains;

/// <summary>Two silos of Orleans' test host, with one thread each, tight limits, and a few simulators.</summary>
public sealed class TwoSilos : IAsyncLifetime
{
    private InProcessTestCluster cluster = null!;

    internal Gate Gate { get; } = new();

    /// <summary>The requests that have passed between the silos.</summary>
    internal ConcurrentQueue<SiloRequest> Requests { get; } = [];

    /// <summary>The scenario grain of each call to one.</summary>
    internal ConcurrentQueue<BlockKey> CalledBlocks { get; } = [];

    internal IGrainFactory Grains => cluster.Client;

    public async Task InitializeAsync()
    {
        var policy = new JobPolicy
        {
            MaxRunningJobs = 2,
            Limits = new JobLimits
            {
                MaxScenarios = 1_000_000,
                MaxNesting = 50,
                MaxExpressions = 1000,
                MaxVariables = 100,
                MaxBlocks = 10_000,
                MaxMemoryMegabytes = 10,
            },
            Simulators = new Dictionary<string, Simulator> { ["gate"] = Gate, ["fussy"] = new Fussy() },
        };
        var builder = new InProcessTestClusterBuilder(2);
        builder.Options.ConfigureFileLogging = false;
        builder.ConfigureSilo((_, silo) =>
            silo.AddMemoryGrainStorageAsDefault().UseInMemoryReminderService().AddSolverGrains(() => 1, policy));
        builder.ConfigureSilo((_, silo) => silo.AddIncomingGrainCallFilter(RecordAsync));
        cluster = builder.Build();
        await cluster.DeployAsync();
    }

    public async Task DisposeAsync() => await cluster.DisposeAsync();

    internal async Task<Job> SubmitAsync(Problem problem, string? id = null)
    {
        var host = new GrainJobs(cluster.Client, TimeSpan.FromSeconds(30));
        var chosen = id ?? Guid.NewGuid().ToString("N");
        await host.SubmitAsync(chosen, problem.Model, problem.CheckedSettings(), CancellationToken.None);
        return new Job(host, chosen);
    }

    /// <summary>The number of coordinators and blocks at work on each silo.</summary>
    internal int[] Members()
    {
        var runs = cluster.Silos.Select(silo => silo.ServiceProvider.GetRequiredService<HostedRuns>());
        return [.. runs.Select(hosted => hosted.CountMembers()).Order()];
    }

    /// <summary>Does what every silo does once in some minutes.</summary>
    internal void RenewGrains()
    {
        foreach (var silo in cluster.Silos)
            silo.ServiceProvider.GetRequiredService<SiloWorker>().Renew();
    }

    private Task RecordAsync(IIncomingGrainCallContext call)
    {
        if (call.Grain is IWorkerGrain && call.Request.GetArgument(0) is SiloRequest request)
            Requests.Enqueue(request);
        if (call.Grain is ScenarioGrain grain)
            CalledBlocks.Enqueue(grain.Key);
        return call.Invoke();
    }

    private sealed class Fussy : Simulator
    {
        public override void Evaluate(
            ReadOnlySpan<double> inputs, Span<double> outputs, CancellationToken cancellationToken) =>
            outputs[0] = inputs[1] == 7
                ? throw new ArithmeticException("the mesh is tangled")
                : Math.Pow(inputs[0] - inputs[1], 2);
    }
}

/// <summary>A simulator of (x − d)² that takes as long as a test wants.</summary>
internal sealed class Gate : Simulator
{
    private TaskCompletionSource opened = new();
    private TaskCompletionSource reached = new();

    /// <summary>Ends once a call has come since the gate was closed.</summary>
    public Task Reached => reached.Task;

    public void Close()
    {
        opened = new TaskCompletionSource();
        reached = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
    }

    public void Open() => opened.TrySetResult();

    public override void Evaluate(
        ReadOnlySpan<double> inputs, Span<double> outputs, CancellationToken cancellationToken)
    {
        reached.TrySetResult();
        opened.Task.Wait(cancellationToken);
        outputs[0] = Math.Pow(inputs[0] - inputs[1], 2);
    }
}
