using System.Globalization;
using OpenTelemetry.Exporter;

namespace CompositeOpt.Silo.Telemetry;

/// <summary>
/// The variables of one signal, such as <c>OTEL_EXPORTER_OTLP_TRACES_HEADERS</c>. Each replaces its common twin, which
/// is all that an exporter reads by itself when it is added for one signal.
/// </summary>
internal static class SignalVariables
{
    /// <summary>Applies those of TRACES, METRICS or LOGS.</summary>
    public static void Apply(OtlpExporterOptions otlp, string signal)
    {
        var prefix = $"OTEL_EXPORTER_OTLP_{signal}_";
        otlp.Headers = TelemetryExport.Variable(prefix + "HEADERS") ?? otlp.Headers;
        otlp.Protocol = Read(prefix + "PROTOCOL", "grpc or http/protobuf", ProtocolOf) ?? otlp.Protocol;
        otlp.Compression = Read(prefix + "COMPRESSION", "gzip or none", CompressionOf) ?? otlp.Compression;
        otlp.TimeoutMilliseconds = Read(prefix + "TIMEOUT", "milliseconds", TimeoutOf) ?? otlp.TimeoutMilliseconds;

        // Setting the endpoint, even to what it was, stops the signal's path from being added to it.
        if (Read(prefix + "ENDPOINT", "a URL", EndpointOf) is { } endpoint)
            otlp.Endpoint = endpoint;
    }

    /// <summary>OpenTelemetry's specification asks that a bad value be ignored, with a warning.</summary>
    private static T? Read<T>(string name, string expected, Func<string, T?> parse)
    {
        if (TelemetryExport.Variable(name) is not { } text)
            return default;
        var value = parse(text.Trim());
        if (value is null)
            Console.Error.WriteLine($"warning: {name} is ignored, since it is not {expected}");
        return value;
    }

    private static OtlpExportProtocol? ProtocolOf(string text) => text.ToLowerInvariant() switch
    {
        "grpc" => OtlpExportProtocol.Grpc,
        "http/protobuf" => OtlpExportProtocol.HttpProtobuf,
        _ => null,
    };

    private static OtlpExportCompression? CompressionOf(string text) => text.ToLowerInvariant() switch
    {
        "gzip" => OtlpExportCompression.GZip,
        "none" => OtlpExportCompression.None,
        _ => null,
    };

    private static int? TimeoutOf(string text) =>
        int.TryParse(text, CultureInfo.InvariantCulture, out var time) && time > 0 ? time : null;

    private static Uri? EndpointOf(string text) => Uri.TryCreate(text, UriKind.Absolute, out var url) ? url : null;
}
