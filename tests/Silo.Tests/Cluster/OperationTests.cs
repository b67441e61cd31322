using System.Globalization;
using System.Net;
using System.Text;
using System.Text.Json;
using System.Text.RegularExpressions;
using CompositeOpt.Formats.Storage;
using CompositeOpt.Silo.Tests.Rig;

namespace CompositeOpt.Silo.Tests.Cluster;

/// <summary>Real silos and the real command line, when nothing fails.</summary>
public sealed class OperationTests
{
    [Fact]
    public async Task One_trace_spans_the_client_the_coordinator_and_the_blocks_on_both_silos()
    {
        using var cluster = await ProcessCluster.StartAsync();
        string[] traced = ["--trace", "console"];
        var silos = await Task.WhenAll(cluster.AddSiloAsync(traced), cluster.AddSiloAsync(traced));
        var model = cluster.Write("model.yaml", Models.DepotsText);
        var client = cluster.Run(["solve", model, "--iteration-limit", "3", .. traced, "--json"]);
        Assert.True(await client.ExitCodeAsync() == 3, client.Error);
        Assert.Equal(SolveStatus.Limit, ResultJson.Read(Encoding.UTF8.GetBytes(client.Output)).Status);

        IEnumerable<Span> OnSilos() => silos.SelectMany(silo => Spans(silo.Output));
        await Eventually.TrueAsync("the job's span is printed", () => OnSilos().Any(span => span.Name == "job"));
        var spans = Spans(client.Error).Concat(OnSilos()).ToDictionary(span => span.Id);
        Assert.Single(spans.Values.Select(span => span.Trace).Distinct());
        const string Expected = "oracle call < scenario grain < inner iteration < outer iteration < solve < job"
            + " < submit < compositeopt solve";
        foreach (var silo in silos)
            Assert.Contains(Expected, Spans(silo.Output).Select(Ancestry));

        string Ancestry(Span span) => span.Parent == "" ? span.Name : $"{span.Name} < {Ancestry(spans[span.Parent])}";
    }

    [Fact]
    public async Task A_job_is_submitted_queued_listed_watched_cancelled_and_at_last_forgotten()
    {
        using var cluster = await ProcessCluster.StartAsync();
        var health = Ports.Next();
        var silo = await cluster.AddSiloAsync(
            "--max-running-jobs", "1", "--checkpoint-interval", "0s", "--health-port", $"{health}");
        using var http = new HttpClient { BaseAddress = new Uri($"http://127.0.0.1:{health}") };
        Assert.Equal(HttpStatusCode.OK, (await http.GetAsync("/health/live")).StatusCode);
        Assert.Equal(HttpStatusCode.OK, (await http.GetAsync("/health/ready")).StatusCode);
        Assert.Equal(HttpStatusCode.NotFound, (await http.GetAsync("/other")).StatusCode);

        async Task<string> RunAsync(int exitCode, params string[] arguments)
        {
            var command = cluster.Run(arguments);
            Assert.True(exitCode == await command.ExitCodeAsync(), command.Error);
            return command.Output + (exitCode == 2 ? command.Error : "");
        }

        cluster.Link.Delay = TimeSpan.FromSeconds(2);
        var model = cluster.Write("model.yaml", Models.PortfolioText);
        var client = cluster.Connect();
        await client.ListJobsAsync();
        Assert.Equal("first\n", await RunAsync(0, "submit", model, "--job-id", "first"));
        var second = await client.SubmitAsync(Models.Portfolio, "second");
        Assert.Matches(@"first +running .* Portfolio\nsecond +queued", await RunAsync(0, "jobs"));
        await RunAsync(0, "cancel", "first");
        cluster.Link.Delay = TimeSpan.Zero;

        Assert.StartsWith("cancelled: ", await RunAsync(3, "result", "first"), StringComparison.Ordinal);
        var watched = await RunAsync(0, "watch", "second");
        Assert.Matches(@"\n +1 +1  (serious|null|backtrack)[\s\S]*\nObjective ", watched);
        using var status = JsonDocument.Parse(await RunAsync(0, "status", "second", "--json"));
        Assert.Equal("finished", status.RootElement.GetProperty("state").GetString());

        // The same model from another file, with another comment, is the same job.
        var copy = cluster.Write("copy.yaml", "# A copy.\n" + Models.PortfolioText);
        var attached = await RunAsync(0, "solve", copy, "--job-id", "second", "--json");
        Assert.Equal(Encoding.UTF8.GetString(ResultJson.Write(await second.ResultAsync())).Split("\"seconds\"")[0],
            attached.Split("\"seconds\"")[0]);
        Assert.Equal(1, (await second.GetStatusAsync()).Starts);
        var refusal = await RunAsync(2, "submit", model, "--seed", "4", "--job-id", "second");
        Assert.Contains("another model", refusal, StringComparison.Ordinal);
        Assert.All(silo.Output.Split('\n', StringSplitOptions.RemoveEmptyEntries), line =>
            Assert.True(JsonDocument.Parse(line).RootElement.TryGetProperty("LogLevel", out _), line));
    }

    [Fact]
    public async Task A_table_is_stored_once_and_nothing_is_left_when_its_jobs_have_expired()
    {
        using var cluster = await ProcessCluster.StartAsync();
        await cluster.AddSiloAsync("--retention", "8s");
        var client = cluster.Connect();
        Problem[] problems = [Models.Table(0.9), Models.Table(0.8)];
        var jobs = await Task.WhenAll(problems.Select(problem => client.SubmitAsync(problem)));
        var chunks = ((ChunkedTable)ModelFormat.Chunked(problems[0].Model).Scenarios!).Hashes.Count;
        Assert.Equal(4, chunks);
        var keys = await cluster.KeysAsync();
        Assert.Equal(chunks, keys.Count(key => key.EndsWith("/bytes", StringComparison.Ordinal)));

        await Eventually.TrueAsync("the jobs expire", async () => (await client.ListJobsAsync()).Count == 0);
        await Eventually.TrueAsync("their keys are deleted", async () =>
            (await cluster.KeysAsync()).All(key => !Regex.IsMatch(key, "chunk|coordinator")));
        await Assert.ThrowsAsync<InputException>(() => jobs[0].GetStatusAsync());
    }

    [Fact]
    public async Task The_example_simulator_gives_the_same_design_in_its_own_process_and_on_its_own_silo()
    {
        using var cluster = await ProcessCluster.StartAsync();
        var alone = cluster.Own(Child.Program("cooling-fin", []));
        await cluster.AddSiloAsync("cooling-fin", ["silo"], null);
        var problem = Problem.Load(Path.Combine(AppContext.BaseDirectory, "fin.yaml"));
        var result = await cluster.Connect().SolveAsync(problem);

        Assert.Equal(SolveStatus.Stationary, result.Status);
        Assert.Equal(0.02, result.Constraints[0].Value, 1e-5);
        Assert.Equal(0, await alone.ExitCodeAsync());
        var printed = Regex.Match(alone.Output, @"length = ([\d.]+)").Groups[1].Value;
        var length = double.Parse(printed, CultureInfo.InvariantCulture);
        Assert.Equal(length, result.Variables[0].Values[0], 0.01 * length);
    }

    private static List<Span> Spans(string printed)
    {
        const string Pattern = @"Activity.TraceId: +(?<trace>\w+)\nActivity.SpanId: +(?<id>\w+)\n"
            + @"(?:Activity.ParentSpanId: +(?<parent>\w+)\n|Activity.Trace.*\n)*Activity.DisplayName: +(?<name>.*)";
        static Span Read(GroupCollection found) =>
            new(found["trace"].Value, found["id"].Value, found["parent"].Value, found["name"].Value);
        return [.. Regex.Matches(printed, Pattern).Select(match => Read(match.Groups))];
    }

    private sealed record Span(string Trace, string Id, string Parent, string Name);
}
