using System.Runtime.CompilerServices;
using CompositeOpt.Core.Telemetry;
using OpenTelemetry;
using OpenTelemetry.Metrics;
using OpenTelemetry.Resources;
using OpenTelemetry.Trace;

namespace CompositeOpt.Silo.Telemetry;

/// <summary>Sends the solver's spans and metrics to the console or over OTLP. Disposing it sends the rest.</summary>
internal sealed class TelemetryExport(IDisposable traces, IDisposable metrics) : IDisposable
{
    /// <summary>How often metrics are printed. More often, they would drown the spans.</summary>
    private const int ConsoleMetricsMilliseconds = 60_000;

    /// <summary>A solve makes spans in bursts, which the default queue of 2,048 would drop.</summary>
    private const int SpanQueueSize = 1 << 16;

    /// <summary>
    /// Null if nothing is to be exported. OpenTelemetry is then not even loaded, and no span has a listener.
    /// </summary>
    public static TelemetryExport? Start(string service, bool console) =>
        console || UsesOtlp("TRACES") || UsesOtlp("METRICS") ? Listen(service, console) : null;

    /// <summary>Whether the standard variables name a collector for TRACES, METRICS or LOGS.</summary>
    public static bool UsesOtlp(string signal) =>
        (Variable("OTEL_EXPORTER_OTLP_ENDPOINT") ?? Variable($"OTEL_EXPORTER_OTLP_{signal}_ENDPOINT")) is not null
        && Variable($"OTEL_{signal}_EXPORTER") != "none"
        && !string.Equals(Variable("OTEL_SDK_DISABLED"), "true", StringComparison.OrdinalIgnoreCase);

    /// <summary>The environment comes last, so that OTEL_SERVICE_NAME wins.</summary>
    public static ResourceBuilder Resource(string service) =>
        ResourceBuilder.CreateEmpty().AddTelemetrySdk()
            .AddService(service, serviceInstanceId: $"{Environment.MachineName}/{Environment.ProcessId}")
            .AddEnvironmentVariableDetector();

    public void Dispose()
    {
        traces.Dispose();
        metrics.Dispose();
    }

    public static string? Variable(string name) =>
        Environment.GetEnvironmentVariable(name) is { Length: > 0 } value ? value : null;

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static TelemetryExport Listen(string service, bool console)
    {
        var traces = Sdk.CreateTracerProviderBuilder().SetResourceBuilder(Resource(service));
        var metrics = Sdk.CreateMeterProviderBuilder().SetResourceBuilder(Resource(service));
        traces.AddSource(SolverTelemetry.Name);
        metrics.AddMeter(SolverTelemetry.Name);
        if (console)
        {
            traces.AddConsoleExporter();
            metrics.AddConsoleExporter((_, reader) =>
                reader.PeriodicExportingMetricReaderOptions.ExportIntervalMilliseconds = ConsoleMetricsMilliseconds);
        }

        if (UsesOtlp("TRACES"))
        {
            traces.AddOtlpExporter(otlp =>
            {
                SignalVariables.Apply(otlp, "TRACES");
                if (Variable("OTEL_BSP_MAX_QUEUE_SIZE") is null)
                    otlp.BatchExportProcessorOptions.MaxQueueSize = SpanQueueSize;
            });
        }

        if (UsesOtlp("METRICS"))
            metrics.AddOtlpExporter(otlp => SignalVariables.Apply(otlp, "METRICS"));
        return new TelemetryExport(traces.Build(), metrics.Build());
    }
}
