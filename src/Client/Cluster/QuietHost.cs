using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;

namespace CompositeOpt.Client.Cluster;

/// <summary>
/// A host for Orleans inside somebody else's program. It reads no settings, logs nothing, and leaves Ctrl-C alone.
/// </summary>
internal sealed class QuietHost : IHostLifetime
{
    public static HostApplicationBuilder CreateBuilder()
    {
        var builder = Host.CreateEmptyApplicationBuilder(null);
        builder.Services.AddSingleton<IHostLifetime, QuietHost>();
        return builder;
    }

    public Task WaitForStartAsync(CancellationToken cancellationToken) => Task.CompletedTask;

    public Task StopAsync(CancellationToken cancellationToken) => Task.CompletedTask;
}
