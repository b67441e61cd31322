using System.CommandLine;
using System.Globalization;
using CompositeOpt.Cli.TwoStage;

namespace CompositeOpt.Cli.Tests.TwoStage;

public sealed class TwoStageCommandTests : IDisposable
{
    private readonly Workspace workspace = new();

    public TwoStageCommandTests() => workspace.AddMicrogrid();

    public void Dispose() => workspace.Dispose();

    [Fact]
    public async Task The_weights_and_costs_of_the_second_stage_give_back_the_objective()
    {
        var solved = await workspace.SpawnAsync(
            "solve microgrid.cor --risk mean-cvar:0.5:0.9 --second-stage s.csv --json".Split(' '));

        var result = solved.Succeeded().Json;
        var lines = await File.ReadAllLinesAsync(workspace["s.csv"]);
        var rows = lines[1..].Select(
            line => Array.ConvertAll(line.Split(','), cell => double.Parse(cell, CultureInfo.InvariantCulture)));
        double Size(string name) => result.GetProperty("variables").GetProperty(name).GetDouble();
        var building = (2 * Size("SOLAR")) + (1.5 * Size("BATTERY")) + Size("DIESEL");
        Assert.Equal("optimal", result.GetProperty("status").GetString());
        Assert.Equal("scenario,probability,cost,weight,PANELS,CHARGE,RELEASE,BURNDAY,BURNLATE", lines[0]);
        Assert.Equal(37, lines.Length);
        Assert.Equal(result.GetProperty("objective").GetDouble(), building + rows.Sum(row => row[2] * row[3]), 1e-6);
    }

    [Fact]
    public void A_solve_that_failed_without_a_decision_gets_a_warning_in_place_of_its_second_stage()
    {
        var command = new Command("solve");
        var flag = new SecondStageFlag(command);
        var problem = Problem.LoadSmps(workspace["microgrid.cor"]);
        var failed = new SolveResult
        {
            Status = SolveStatus.Failed,
            Message = "The disk is full.",
            Objective = double.NaN,
            Variables = [],
            Violation = double.NaN,
            Stationarity = double.NaN,
            Scenarios = problem.Scenarios,
            Iterations = new(0, 0, 0, 0),
            Seconds = new(0, 0, 0),
        };
        var flags = command.Parse(["--second-stage", workspace["s.csv"]]);
        using var error = new StringWriter();

        flag.Write(flags, problem, failed, new(TextWriter.Null, error), default);

        Assert.Contains("--second-stage was not written", error.ToString(), StringComparison.Ordinal);
        Assert.False(File.Exists(workspace["s.csv"]));
    }

    [Fact]
    public async Task Export_writes_a_copy_of_the_second_stage_for_each_scenario()
    {
        (await workspace.RunAsync("export ./microgrid.cor --extensive ./all.mps")).Succeeded();

        var lines = await File.ReadAllLinesAsync(workspace["all.mps"]);
        Assert.Equal(36, lines.Count(line => line.StartsWith(" G  NIGHT@", StringComparison.Ordinal)));
        Assert.Equal("ENDATA", lines[^1]);
    }

    [Fact]
    public async Task An_infeasible_problem_names_its_rows_and_a_scenario()
    {
        var core = await File.ReadAllTextAsync(workspace["microgrid.cor"]);
        workspace.Write("microgrid.cor", core.Replace("600.0", "90.0"));

        var printed = await workspace.RunAsync("solve ./microgrid.cor --engine local --json");

        Assert.Equal((3, "infeasible"), (printed.Code, printed.Json.GetProperty("status").GetString()));
        Assert.Matches(@"'BUDGET'.*'DAY'.*scenario \d+", printed.Json.GetProperty("message").GetString());
    }

    [Theory]
    [InlineData("export ./microgrid.cor --extensive ./all.mps --risk kl:0.1", "not a polyhedral measure")]
    [InlineData("solve ./microgrid.cor --engine local --second-stage ./no/s.csv", "folder does not exist")]
    [InlineData("solve ./microgrid.cor --engine local --risk cvar:95", "below 1")]
    public async Task A_request_that_cannot_be_met_is_refused_before_any_work(string line, string cause) =>
        (await workspace.RunAsync(line)).Refused(cause);
}
