using CompositeOpt;
using Microsoft.Extensions.DependencyInjection.Extensions;
using Microsoft.Extensions.Options;

namespace Microsoft.Extensions.DependencyInjection;

/// <summary>Registers CompositeOpt with dependency injection.</summary>
public static class OptimizerServices
{
    /// <summary>Adds one <see cref="Optimizer"/> for the program. Its options can be bound to configuration.</summary>
    /// <param name="services">The program's services.</param>
    /// <param name="configure">Sets the options.</param>
    public static IServiceCollection AddCompositeOpt(
        this IServiceCollection services, Action<OptimizerOptions>? configure = null)
    {
        services.AddOptions<OptimizerOptions>().Configure(options => configure?.Invoke(options));
        services.TryAddSingleton(NewOptimizer);
        return services;
    }

    private static Optimizer NewOptimizer(IServiceProvider provider) =>
        new(provider.GetRequiredService<IOptions<OptimizerOptions>>().Value);
}
