using System.Collections.Concurrent;
using System.Net;
using CompositeOpt.Silo.Tests.Rig;

namespace CompositeOpt.Silo.Tests.Telemetry;

public sealed class SignalVariablesTests
{
    [Fact]
    public async Task Each_signal_goes_out_with_its_own_protocol_headers_endpoint_and_compression()
    {
        var url = $"http://127.0.0.1:{Ports.Next()}/";
        using var collector = new HttpListener { Prefixes = { url } };
        collector.Start();
        ConcurrentDictionary<string, bool> received = [];
        _ = Task.Run(async () =>
        {
            while (true)
            {
                var call = await collector.GetContextAsync();
                await call.Request.InputStream.CopyToAsync(Stream.Null);
                var headers = call.Request.Headers;
                received[$"{call.Request.RawUrl} {headers["key"]} {headers["Content-Encoding"] ?? "plain"}"] = true;
                call.Response.Close();
            }
        });

        var environment = new Dictionary<string, string>
        {
            ["OTEL_EXPORTER_OTLP_ENDPOINT"] = url,
            ["OTEL_EXPORTER_OTLP_PROTOCOL"] = "grpc",
            ["OTEL_EXPORTER_OTLP_HEADERS"] = "key=common",
            ["OTEL_EXPORTER_OTLP_LOGS_ENDPOINT"] = url + "own",
            ["OTEL_EXPORTER_OTLP_TRACES_COMPRESSION"] = "gzip",
            ["OTEL_EXPORTER_OTLP_METRICS_TIMEOUT"] = "soon",
        };
        foreach (var signal in new[] { "TRACES", "METRICS", "LOGS" })
        {
            environment[$"OTEL_EXPORTER_OTLP_{signal}_PROTOCOL"] = "http/protobuf";
            environment[$"OTEL_EXPORTER_OTLP_{signal}_HEADERS"] = $"key={signal}";
        }

        using var cluster = await ProcessCluster.StartAsync();
        var silo = await cluster.AddSiloAsync("compositeopt-silo", [], environment);
        await cluster.Connect().SolveAsync(Models.Table(rows: 100));
        silo.Signal("TERM");
        await silo.ExitCodeAsync();

        Assert.Equal(["/own LOGS plain", "/v1/metrics METRICS plain", "/v1/traces TRACES gzip"], received.Keys.Order());
        Assert.Contains("OTEL_EXPORTER_OTLP_METRICS_TIMEOUT is ignored", silo.Error, StringComparison.Ordinal);
    }
}
