using CompositeOpt.Silo.Telemetry;
using Microsoft.Extensions.Configuration.Memory;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;
using Microsoft.Extensions.Logging.Console;
using OpenTelemetry.Logs;

namespace CompositeOpt.Silo.Server;

/// <summary>What a server logs, and where.</summary>
internal static class SiloLogging
{
    public static void Configure(HostApplicationBuilder builder, string service, bool asJson)
    {
        // These are defaults, which the Logging section of the configuration may replace.
        builder.Configuration.Sources.Insert(0, new MemoryConfigurationSource
        {
            InitialData =
            [
                new("Logging:LogLevel:Default", "Warning"),
                new("Logging:LogLevel:CompositeOpt", "Information"),

                // These two warn at every start: that the server garbage collector is off, and of a stall that never
                // was.
                new("Logging:LogLevel:Orleans.Runtime.Silo", "Error"),
                new("Logging:LogLevel:Orleans.Runtime.Watchdog", "Error"),
            ],
        });
        builder.Logging.ClearProviders();
        if (asJson)
            builder.Logging.AddJsonConsole(WithUtcTimes);
        else
            builder.Logging.AddSimpleConsole(OnOneLine);

        if (TelemetryExport.UsesOtlp("LOGS"))
        {
            builder.Logging.AddOpenTelemetry(logs =>
                logs.SetResourceBuilder(TelemetryExport.Resource(service))
                    .AddOtlpExporter(otlp => SignalVariables.Apply(otlp, "LOGS")));
        }
    }

    private static void WithUtcTimes(JsonConsoleFormatterOptions json)
    {
        json.TimestampFormat = "O";
        json.UseUtcTimestamp = true;
    }

    private static void OnOneLine(SimpleConsoleFormatterOptions text)
    {
        text.SingleLine = true;
        text.TimestampFormat = "HH:mm:ss ";
    }
}
