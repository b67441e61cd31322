using System.Collections.Concurrent;
using System.Diagnostics;
using System.Net;
using System.Net.Sockets;
using System.Text;
using System.Text.Json;

namespace CompositeOpt.Cli.Tests.Solving;

/// <summary>What only a process of its own can show: signals, telemetry, and which assemblies are loaded.</summary>
public sealed class ProcessTests : IDisposable
{
    /// <summary>Ends a test that would otherwise hang.</summary>
    private static readonly TimeSpan Patience = TimeSpan.FromMinutes(1);

    private readonly Workspace workspace = new();

    public ProcessTests() => workspace.Write("rod.yaml", SolveCommandTests.Rod);

    public void Dispose() => workspace.Dispose();

    [Theory]
    [InlineData("embedded")]
    [InlineData("local")]
    public async Task A_signal_to_stop_returns_the_best_point_so_far(string engine)
    {
        // Three cuts and no metric make this valley take thousands of iterations.
        workspace.Write("slow.yaml", """
            variables: {x: {size: 30, start: -1}}
            scenarios: {count: 100000, random: {d: "normal(1, 0.1)"}}
            minimize: mean(sum(1000*(x[i + 1] - x[i]^2)^2 + (d - x[i])^2 for i in 1..29))
            options: {variable_metric: false, bundle: economical, tolerance: 1e-12}
            """);
        using var process = Start(["solve", "slow.yaml", "--json", "--verbose", "--engine", engine]);
        Assert.Contains("objective", await process.StandardError.ReadLineAsync(), StringComparison.Ordinal);
        var rest = process.StandardError.ReadToEndAsync();

        await TerminateAsync(process);
        var result = JsonDocument.Parse(await process.StandardOutput.ReadToEndAsync()).RootElement;
        await Task.WhenAll(rest, process.WaitForExitAsync());

        Assert.Equal((3, "cancelled"), (process.ExitCode, result.GetProperty("status").GetString()));

        // Each of the 29 terms is about 4004 at the start.
        Assert.InRange(result.GetProperty("objective").GetDouble(), 0, 29 * 4005);
    }

    // The table is a pipe to which nothing is written, so its reading would never end.
    [Theory]
    [InlineData("solve m.yaml --engine local --output kept", 3, "cancelled while the problem was loading")]
    [InlineData("sweep m.yaml --vary p=0:1:2 --output kept", 3, "interrupted while a problem was loading")]
    [InlineData("export m.yaml --extensive kept", 1, "interrupted")]
    public async Task A_signal_stops_the_loading_and_leaves_the_output_alone(string command, int code, string words)
    {
        workspace.Write("kept", "old");
        workspace.Write("m.yaml", """
            variables: {x: }
            parameters: {p: 0}
            scenarios: {file: t.csv}
            minimize: mean(abs(x - d - p))
            """);
        using (var making = Process.Start("mkfifo", [workspace["t.csv"]]))
            await making.WaitForExitAsync();
        using var process = Start(command.Split(' '));

        // Opening a pipe waits for its reader.
        FileStream Open() => File.Open(workspace["t.csv"], FileMode.Open, FileAccess.Write, FileShare.ReadWrite);
        await using var pipe = await Task.Run(Open).WaitAsync(Patience);
        await TerminateAsync(process);
        await process.WaitForExitAsync().WaitAsync(Patience);

        var printed = await process.StandardOutput.ReadToEndAsync() + await process.StandardError.ReadToEndAsync();
        Assert.Contains(words, printed, StringComparison.Ordinal);
        Assert.Equal((code, "old"), (process.ExitCode, await File.ReadAllTextAsync(workspace["kept"])));
    }

    [Fact]
    public async Task A_signal_during_the_studies_keeps_the_solution_and_ends_all_that_follows()
    {
        const string Model = "solve depots.yaml --engine local --samples 200";
        File.Copy(Path.Combine(Workspace.Repository, "examples", "depots.yaml"), workspace["depots.yaml"]);
        using var process = Start($"{Model} --replications 10000 --report r.html --second-stage s.csv".Split(' '));

        // A blank line ends the table of iterations.
        while (await process.StandardOutput.ReadLineAsync() is not ("" or null))
            continue;
        await TerminateAsync(process);
        var printed = await process.StandardOutput.ReadToEndAsync().WaitAsync(Patience);
        await process.WaitForExitAsync();

        Assert.StartsWith("optimal", printed, StringComparison.Ordinal);
        Assert.Contains("--replications was left out: it was interrupted", printed, StringComparison.Ordinal);
        Assert.Contains("report: it was interrupted", await File.ReadAllTextAsync(workspace["r.html"]));
        Assert.Equal((0, false), (process.ExitCode, File.Exists(workspace["s.csv"])));
    }

    [Fact]
    public async Task The_console_trace_has_every_level_with_its_attributes_and_leaves_the_JSON_alone()
    {
        var printed = (await workspace.SpawnAsync(["solve", "rod.yaml", "--json", "--trace", "console"])).Succeeded();
        Assert.Equal(20_000, printed.Json.GetProperty("scenarios").GetInt32());
        var lines = printed.Error.Split('\n');
        Assert.Single(lines.Where(line => line.StartsWith("Activity.TraceId:", StringComparison.Ordinal)).Distinct());

        string[] expected =
        [
            " solve\n", " outer iteration\n", " inner iteration\n", " scenario grain\n", " oracle call\n",
            "compositeopt.step: serious", "compositeopt.v: ", "compositeopt.t: ",
            "compositeopt.rho: ", "compositeopt.eta: ", "compositeopt.scenario.first: 4096",
            "Metric Name: compositeopt.steps", "Metric Name: compositeopt.oracle.calls",
            "Metric Name: compositeopt.scenario.evaluations", "Metric Name: compositeopt.master.duration",
        ];
        Assert.All(expected, text => Assert.Contains(text, printed.Error, StringComparison.Ordinal));
    }

    [Fact]
    public async Task The_standard_variables_send_spans_and_metrics_over_OTLP()
    {
        using var collector = new HttpListener { Prefixes = { $"http://127.0.0.1:{FreePort()}/" } };
        collector.Start();
        var received = new ConcurrentBag<string>();
        _ = Task.Run(async () =>
        {
            while (true)
            {
                var call = await collector.GetContextAsync();
                var body = await new StreamReader(call.Request.InputStream, Encoding.Latin1).ReadToEndAsync();
                received.Add($"{call.Request.Url!.AbsolutePath} {body}");
                call.Response.Close();
            }
        });

        using var process = Start(["solve", "rod.yaml", "--quiet", "--engine", "local"],
            ("OTEL_EXPORTER_OTLP_ENDPOINT", collector.Prefixes.Single()),
            ("OTEL_EXPORTER_OTLP_PROTOCOL", "http/protobuf"),
            ("OTEL_SERVICE_NAME", "bridge-study"));
        await process.WaitForExitAsync();

        Assert.Equal(0, process.ExitCode);
        IEnumerable<string> SentTo(string path) =>
            received.Where(body => body.StartsWith(path, StringComparison.Ordinal));
        Assert.Contains(SentTo("/v1/traces"), body => body.Contains("oracle call") && body.Contains("bridge-study"));
        Assert.Contains(SentTo("/v1/metrics"), body => body.Contains("compositeopt.steps"));
    }

    [Fact]
    public async Task A_model_without_scenarios_needs_neither_Orleans_nor_OpenTelemetry()
    {
        // The program is copied without them, so that loading either would fail.
        var folder = Directory.CreateDirectory(workspace["program"]).FullName;
        foreach (var file in Directory.GetFiles(AppContext.BaseDirectory).Select(file => new FileInfo(file)))
        {
            if (file.Name is "compositeopt.runtimeconfig.json" or "compositeopt.deps.json"
                || (file.Extension == ".dll" && !file.Name.Contains("Orleans") && !file.Name.Contains("OpenTelemetry")))
                file.CopyTo(Path.Combine(folder, file.Name));
        }

        var nativeLibraries = Path.Combine(AppContext.BaseDirectory, "runtimes");
        Directory.CreateSymbolicLink(Path.Combine(folder, "runtimes"), nativeLibraries);
        var model = workspace.Write("plain.yaml", "variables: {x: }\nminimize: (x - 2)^2");
        using var process = Process.Start(new ProcessStartInfo(
            "dotnet", [Path.Combine(folder, "compositeopt.dll"), "solve", model])
        {
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        })!;
        Assert.Equal("", await process.StandardError.ReadToEndAsync());
        Assert.Contains("Objective", await process.StandardOutput.ReadToEndAsync(), StringComparison.Ordinal);
    }

    // SIGTERM does what Ctrl-C does, and reaches a process whose parent has had SIGINT ignored.
    private static async Task TerminateAsync(Process process)
    {
        using var kill = Process.Start("sh", ["-c", $"kill -s TERM {process.Id}"]);
        await kill.WaitForExitAsync();
    }

    private static int FreePort()
    {
        using var listener = new TcpListener(IPAddress.Loopback, 0);
        listener.Start();
        return ((IPEndPoint)listener.LocalEndpoint).Port;
    }

    private Process Start(string[] words, params (string Name, string Value)[] environment)
    {
        var start = new ProcessStartInfo("dotnet", words.Prepend(typeof(Program).Assembly.Location))
        {
            WorkingDirectory = workspace[""],
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        };
        foreach (var (name, value) in environment)
            start.Environment[name] = value;
        return Process.Start(start)!;
    }
}
