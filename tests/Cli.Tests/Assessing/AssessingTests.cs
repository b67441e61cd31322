using System.Globalization;
using System.Text.Json;

namespace CompositeOpt.Cli.Tests.Assessing;

public sealed class AssessingTests : IDisposable
{
    // The buffered probability that d exceeds x is exp(1 − x).
    public const string Model = """
        variables: {x: {lower: 0, upper: 20}}
        parameters: {target: 0.01}
        scenarios: {count: 20000, random: {d: exponential(1)}}
        minimize: x
        subject_to:
          - bpf(d - x) <= target
        options: {engine: local}
        """;

    private static readonly string Plain =
        Model.Replace("random:", "sampling: plain, random:", StringComparison.Ordinal);

    private readonly Workspace workspace = new();

    public AssessingTests() => workspace.Write("m.yaml", Model);

    public void Dispose() => workspace.Dispose();

    [Fact]
    public async Task Validation_is_an_evaluation_on_scenarios_that_the_solve_has_not_seen()
    {
        var solved = (await workspace.RunAsync("solve ./m.yaml --validate 20000 --json -o ./r.json")).Succeeded().Json;
        var priced = (await workspace.RunAsync("evaluate ./m.yaml --at ./r.json --json")).Succeeded().Json;
        var validated = solved.GetProperty("validation").GetProperty("constraints")[0];
        var evaluated = priced.GetProperty("constraints")[0];
        Assert.True(JsonElement.DeepEquals(validated, evaluated));
        var buffered = evaluated.GetProperty("value");
        Assert.NotEqual(0.01, buffered.GetProperty("estimate").GetDouble(), 1e-5);
        Assert.InRange(
            Math.Exp(1 - solved.GetProperty("variables").GetProperty("x").GetDouble()),
            buffered.GetProperty("lower").GetDouble(), buffered.GetProperty("upper").GetDouble());
    }

    [Fact]
    public async Task A_design_from_too_few_scenarios_is_warned_of()
    {
        workspace.Write("m.yaml", Plain);
        var run = (await workspace.RunAsync("solve ./m.yaml --samples 20 --validate 1e5")).Succeeded();
        Assert.Contains("held only 0.2 scenarios", run.Error, StringComparison.Ordinal);
        Assert.Contains("Out of sample: 'bpf(d - x) <= target' is missed", run.Error, StringComparison.Ordinal);
        Assert.Contains("the decision misses a requirement", run.Out, StringComparison.Ordinal);
    }

    [Fact]
    public async Task A_failure_that_no_scenario_shows_is_not_given_a_probability_of_0()
    {
        workspace.Write("m.yaml", Plain.Replace("lower: 0", "lower: 19", StringComparison.Ordinal));

        var run = await workspace.RunAsync("solve ./m.yaml --samples 500 --validate 500 --report ./r.html");

        const string Remark = "none of the 500 scenarios fails, so they give no estimate";
        Assert.Matches($"<= target +unknown +0.01 +buffered; {Remark}", run.Succeeded().Out);
        Assert.Matches("<= target +unknown +0.01 +unclear", run.Out);
        Assert.Matches("warning: .*held only 5 scenarios", run.Out);
        var html = await File.ReadAllTextAsync(workspace["r.html"]);
        Assert.Matches($"<td>unknown</td><td>0.01</td>.*<td>{Remark}</td>", html);
        Assert.Matches(@"""doubt"">Solved\.[\s\S]*Warning: .*held only 5 scenarios", html);
    }

    [Fact]
    public async Task A_rare_limit_is_shown_with_its_check_and_its_drivers_on_either_engine()
    {
        const string Solve = "solve ./m.yaml --set target=1e-8";
        var run = (await workspace.RunAsync($"{Solve} --report ./r.html --output ./r.json")).Succeeded();
        var embedded = (await workspace.RunAsync($"{Solve} --engine embedded --json")).Succeeded().Json;
        var evaluated = (await workspace.RunAsync("evaluate ./m.yaml --set target=1e-8 --at ./r.json")).Succeeded();
        var explained = (await workspace.RunAsync("explain ./m.yaml --set target=1e-8")).Succeeded();

        Assert.Matches("Scenarios +20,000, sampled by importance", run.Out);
        Assert.Matches(@"<= target +\S+e-[89] +\S+ to \S+ +5\.[78]\d +[\d,]+ +agrees", run.Out);
        Assert.Matches(@"\nd +100\.0% +0\.693", evaluated.Out);
        Assert.Contains("cvar(F1, 0.99999999)", explained.Out, StringComparison.Ordinal);
        var html = await File.ReadAllTextAsync(workspace["r.html"]);
        Assert.Matches(@"checked on scenarios that the solve has not seen[\s\S]*Median in a failure", html);

        using var local = JsonDocument.Parse(await File.ReadAllTextAsync(workspace["r.json"]));
        Assert.Equal("importance", embedded.GetProperty("sampling").GetString());
        Assert.Equal(1 + Math.Log(1e8), embedded.GetProperty("objective").GetDouble(), 0.1);
        Assert.Equal(local.RootElement.GetProperty("checks").GetRawText(), embedded.GetProperty("checks").GetRawText());
    }

    [Fact]
    public async Task A_typed_decision_is_priced_on_another_table()
    {
        workspace.Write("r.json", """{"variables": {"x": 3}}""");
        workspace.Write("t.csv", "d\n0\n1\n1\n5\n");
        var constraint = (await workspace.RunAsync("evaluate ./m.yaml --at ./r.json --data ./t.csv --json"))
            .Succeeded().Json.GetProperty("constraints")[0];
        Assert.Equal(0.5, constraint.GetProperty("value").GetProperty("estimate").GetDouble(), 1e-12);
        Assert.Equal(0.25, constraint.GetProperty("failure_probability").GetProperty("estimate").GetDouble(), 1e-12);
    }

    [Fact]
    public async Task A_start_decides_which_local_minimum_is_found()
    {
        workspace.Write("m.yaml", "variables: {x: {start: 2}, y: {start: 1}}\nminimize: (x^2 - 1)^2 + y^2");
        workspace.Write("r.json", """{"variables": {"x": -1.2, "gone": 4}}""");
        var result = (await workspace.RunAsync("solve ./m.yaml --start ./r.json --json")).Succeeded().Json;
        Assert.Equal(-1, result.GetProperty("variables").GetProperty("x").GetDouble(), 1e-3);
    }

    [Theory]
    [InlineData("{\n\"variables\": {", "r.json:2: this is not JSON")]
    [InlineData("[]", "no 'variables'")]
    [InlineData("""{"variables": {"X": 1}}""", "did you mean 'x'")]
    [InlineData("""{"variables": {}}""", "no value for the variable 'x'")]
    [InlineData("""{"variables": {"x": [1, 2]}}""", "2 entries here")]
    [InlineData("""{"variables": {"x": null}}""", "not a finite number")]
    public async Task A_decision_that_does_not_fit_is_refused(string json, string cause)
    {
        workspace.Write("r.json", json);
        (await workspace.RunAsync("evaluate ./m.yaml --at ./r.json")).Refused(cause);
    }

    [Theory]
    [InlineData("--validate 1", "at least 2")]
    [InlineData("--validate 1e12", "at most")]
    [InlineData("--data ./t.csv --validate 100", "use evaluate --data")]
    [InlineData("--replications 5", "changes with the sample")]
    [InlineData("--evpi", "depends on the scenarios")]
    [InlineData("--report ./m.yaml", "would replace")]
    [InlineData("--data ./t.csv --report ./t.csv", "would replace")]
    [InlineData("--report ./missing/r.html", "folder does not exist")]
    public async Task A_study_that_cannot_be_made_is_refused_before_the_solve(string flags, string cause)
    {
        workspace.Write("t.csv", "d\n1\n");
        (await workspace.RunAsync($"solve ./m.yaml {flags}")).Refused(cause);
    }

    [Theory]
    [InlineData("explain ./m.yaml --set target=0.0015")]
    [InlineData("evaluate ./m.yaml --at ./r.json --data ./t.csv")]
    [InlineData("sweep ./m.yaml --vary target=0.05:0.01:2")]
    public async Task A_locale_with_decimal_commas_changes_nothing(string command)
    {
        workspace.Write("r.json", """{"variables": {"x": 3.5}}""");
        workspace.Write("t.csv", "d\n0.5\n1.25\n5.125\n");
        var plain = (await workspace.RunAsync(command)).Succeeded();
        var commas = (CultureInfo)CultureInfo.InvariantCulture.Clone();
        commas.NumberFormat.NumberDecimalSeparator = ",";
        commas.NumberFormat.NumberGroupSeparator = ".";
        CultureInfo.CurrentCulture = commas;
        Assert.Equal(plain, await workspace.RunAsync(command));
    }
}
