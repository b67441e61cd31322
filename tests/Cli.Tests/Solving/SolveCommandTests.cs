using System.Text.RegularExpressions;

namespace CompositeOpt.Cli.Tests.Solving;

public sealed class SolveCommandTests : IDisposable
{
    internal const string Rod = """
        variables:
          area: {lower: 100, upper: 2000}
        scenarios:
          count: 20000
          random:
            load: gumbel(120000, 9000)
            strength: normal(355, 20)
        minimize: area
        subject_to:
          - bpf(load/area - strength) <= 0.01
        """;

    private readonly Workspace workspace = new();

    public SolveCommandTests() => workspace.Write("rod.yaml", Rod);

    public void Dispose() => workspace.Dispose();

    [Fact]
    public async Task The_summary_says_why_it_stopped_and_gives_both_failure_probabilities()
    {
        var printed = (await workspace.RunAsync("solve ./rod.yaml --engine local")).Succeeded();
        Assert.Matches(@"iter +outer +step +objective[\s\S]*\n(stationary|optimal): .*within", printed.Out);
        const string Buffered = @"bpf\(load/area - strength\) <= 0.01 +0.0(1|0999)\d* +0.01 +buffered";
        Assert.Matches($@"{Buffered}; the ordinary failure probability is 0.00\d+", printed.Out);
    }

    [Fact]
    public async Task Two_embedded_silos_at_once_give_the_bits_of_plain_threads()
    {
        var runs = await Task.WhenAll(
            workspace.SpawnAsync(["solve", "rod.yaml", "--json", "--output", "result.json"]),
            workspace.SpawnAsync(["solve", "rod.yaml", "--json", "--threads", "1"]),
            workspace.RunAsync("solve ./rod.yaml --json --engine local"));

        Assert.Single(runs.Select(run => WithoutSeconds(run.Succeeded().Out)).Distinct());
        Assert.Equal(runs[0].Out, File.ReadAllText(workspace["result.json"]));
        Assert.Equal(20_000, runs[0].Json.GetProperty("scenarios").GetInt32());
    }

    [Fact]
    public async Task A_flag_wins_over_the_file_and_a_limit_ends_with_code_3()
    {
        workspace.Write("short.yaml", Rod + "\noptions: {iteration_limit: 1, engine: local}");
        var stopped = await workspace.RunAsync("solve ./short.yaml --json");
        Assert.Equal((3, "limit"), (stopped.Code, stopped.Json.GetProperty("status").GetString()));
        (await workspace.RunAsync("solve ./short.yaml --iteration-limit 1e3")).Succeeded();
    }

    [Theory]
    [InlineData("solve", "'MODEL'")]
    [InlineData("sovle ./rod.yaml", "did you mean 'solve'")]
    [InlineData("solve ./rod.yaml --tolerence 1e-3", "did you mean '--tolerance'")]
    [InlineData("solve ./rod.yaml --tolerance 0,5", "--tolerance must be a number")]
    [InlineData("solve ./rod.yaml --time-limit -1", "the time limit must be positive")]
    [InlineData("solve ./rod.yaml --threads 0", "--threads must be a whole number")]
    [InlineData("solve ./rod.yaml --engine gpu", "one of embedded, local")]
    [InlineData("solve ./rod.yaml --engine local --samples many", "--samples must be a whole number")]
    [InlineData("solve ./rod.yaml --engine local --risk worst", "--risk applies to SMPS")]
    [InlineData("solve ./rod.yaml ./rod.yaml --engine local", "give one model file")]
    [InlineData("solve ./none.yaml", "none.yaml: there is no such file")]
    [InlineData("solve ./rod.yaml --output ./none/result.json", "its folder does not exist")]
    [InlineData("solve ./rod.yaml --output ./rod.yaml", "would replace this file")]
    [InlineData("solve ./rod.yaml --engine local --checkpoint ./rod.yaml", "not a checkpoint")]
    [InlineData("solve ./rod.yaml --job-id a", "--job-id needs --cluster")]
    [InlineData("solve ./rod.yaml --cluster localhost", "a cluster's address is redis://")]
    [InlineData("status a --cluster redis://127.0.0.1 --tls-key ./rod.yaml", "TLS needs a certificate")]
    public async Task Bad_usage_gets_one_line_and_code_2_and_loses_nothing(string line, string cause)
    {
        var printed = await workspace.RunAsync(line);
        printed.Refused(cause);
        Assert.Matches(@"\Aerror: [^\n]+\n\z", printed.Error.ReplaceLineEndings("\n"));
        Assert.Equal(Rod, File.ReadAllText(workspace["rod.yaml"]));
    }

    [Fact]
    public async Task A_function_that_is_undefined_on_a_grain_is_named_with_its_place_and_scenario()
    {
        workspace.Write("bad.yaml", Rod.Replace("load/area", "log(strength - 340)*load/area"));
        var printed = await workspace.SpawnAsync(["solve", "bad.yaml", "--json"]);
        printed.Refused("error: bad.yaml:10:9: 'log(strength - 340)' is undefined in scenario ");
        Assert.DoesNotContain("   at ", printed.Error, StringComparison.Ordinal);
    }

    [Fact]
    public async Task A_run_that_was_cut_short_resumes_from_its_checkpoint_to_the_same_bits()
    {
        const string Solve = "solve ./rod.yaml --engine local --json --verbose";
        var whole = (await workspace.RunAsync(Solve)).Succeeded();
        Assert.Equal(3, (await workspace.RunAsync($"{Solve} --checkpoint ./saved --iteration-limit 3")).Code);
        (await workspace.RunAsync($"{Solve} --checkpoint ./saved --seed 2")).Refused("of another model");

        var resumed = (await workspace.RunAsync($"{Solve} --checkpoint ./saved")).Succeeded();
        Assert.Equal(WithoutSeconds(whole.Out), WithoutSeconds(resumed.Out));
        Assert.Matches(@"\n +1 +1  ", whole.Error);
        Assert.DoesNotMatch(@"\n +1 +1  ", resumed.Error);
        Assert.False(File.Exists(workspace["saved"]));
    }

    [Fact]
    public async Task A_checkpoint_of_the_first_format_resumes_and_a_damaged_one_is_refused()
    {
        const string Solve = "solve ./rod.yaml --engine local --verbose --checkpoint ./saved";
        var fixtures = Path.Combine(Workspace.Repository, "tests", "Cli.Tests", "Fixtures");
        var stored = File.ReadAllBytes(Path.Combine(fixtures, "checkpoint-1.bin"));
        File.WriteAllBytes(workspace["saved"], stored);
        Assert.DoesNotMatch(@"\n +1 +1  ", (await workspace.RunAsync(Solve)).Succeeded().Out);

        stored[^20] ^= 1;
        File.WriteAllBytes(workspace["saved"], stored);
        (await workspace.RunAsync(Solve)).Refused("this checkpoint is damaged");
    }

    private static string WithoutSeconds(string json) => Regex.Replace(json, @"""seconds"": \{[^}]*\}", "");
}
