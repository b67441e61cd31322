using CompositeOpt.Contracts.Jobs;
using CompositeOpt.Evaluation.Blocks;
using CompositeOpt.Grains.Blocks;
using CompositeOpt.Grains.Jobs;
using CompositeOpt.Grains.Tables;
using Microsoft.Extensions.DependencyInjection;
using Orleans.Serialization;
using Orleans.Storage;

namespace CompositeOpt.Grains;

/// <summary>
/// What the grains need of any silo, whether a server, an embedded one or a test's. The host adds the default storage.
/// </summary>
internal static class GrainSetup
{
    public static ISiloBuilder AddSolverGrains(this ISiloBuilder silo, Func<int> threads, JobPolicy policy)
    {
        var services = silo.Services;
        services.AddSerializer(serializer =>
        {
            serializer.AddAssembly(typeof(ICoordinatorGrain).Assembly);
            serializer.AddAssembly(typeof(GrainSetup).Assembly);
        });
        services.AddSingleton(policy);
        services.AddSingleton(_ => new ComputePool(threads()));
        services.AddSingleton<ChunkStore>();
        services.AddSingleton(provider => ActivatorUtilities.CreateInstance<HostedRuns>(provider, policy.Simulators));
        services.AddSingleton<ResidentJobs>();
        services.AddSingleton<SiloWorker>();
        services.AddSingleton<RunHost>();
        services.AddPlacementDirector<KeyedSiloPlacement, KeyedSiloDirector>();

        // The default would store JSON, with every byte array in base 64.
        services.AddSingleton<IGrainStorageSerializer>(
            provider => new OrleansGrainStorageSerializer(provider.GetRequiredService<Serializer>()));
        if (policy.IsDurable)
            services.AddHostedService<Watchdog>();
        return silo;
    }
}
