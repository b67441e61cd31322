using System.CommandLine;
using CompositeOpt.Client.Cluster;
using CompositeOpt.Silo.Server;
using Microsoft.Extensions.Hosting;

namespace CompositeOpt;

/// <summary>The whole of <c>compositeopt-silo</c>, for a program of your own to run.</summary>
public static class SiloProgram
{
    /// <summary>Runs a silo until the process is told to stop.</summary>
    /// <param name="args">The command line.</param>
    /// <param name="simulators">The simulators that jobs may call, by name. Give every silo the same.</param>
    /// <returns>The exit code: 0 after a graceful stop, 2 for bad options, and 1 for any other failure.</returns>
    public static async Task<int> RunAsync(string[] args, IReadOnlyDictionary<string, Simulator>? simulators = null)
    {
        var options = new SiloOptions();
        var command = new RootCommand(
            "A server of a CompositeOpt cluster. Redis's password is read from COMPOSITEOPT_REDIS_PASSWORD.");
        foreach (var flag in options.Flags)
            command.Add(flag);
        command.SetAction((flags, _) =>
        {
            var builder = Host.CreateApplicationBuilder(
                new HostApplicationBuilderSettings { Args = ["--hostBuilder:reloadConfigOnChange=false"] });
            var settings = options.Read(flags, builder.Configuration);
            settings.Policy = settings.Policy with { Simulators = simulators?.ToDictionary() ?? [] };
            return SiloServer.RunAsync(builder, settings);
        });

        try
        {
            var parsed = command.Parse(args, new ParserConfiguration { ResponseFileTokenReplacer = null });
            if (parsed.Errors is [var first, ..])
                throw new InputException(first.Message);
            return await parsed.InvokeAsync(new InvocationConfiguration
            {
                EnableDefaultExceptionHandler = false,
                ProcessTerminationTimeout = null,
            });
        }
        catch (Exception error)
        {
            await Console.Error.WriteLineAsync($"error: {RedisAddress.Redact(error.Message)}");
            return error is InputException or InvalidDataException ? 2 : 1;
        }
    }
}
