using System.Globalization;

namespace CompositeOpt.Cli.Tests.Solving;

/// <summary>What the commands make of a model with integers in both stages.</summary>
public sealed class IntegerCommandTests : IDisposable
{
    private const string Solve = "solve ./model.yaml --samples 12 --engine local";

    private readonly Workspace workspace = new();

    public IntegerCommandTests() =>
        File.Copy(Path.Combine(Workspace.Repository, "examples", "ambulances.yaml"), workspace["model.yaml"]);

    public void Dispose() => workspace.Dispose();

    [Fact]
    public async Task The_export_is_a_mixed_integer_program_with_the_same_optimum_above_the_relaxation()
    {
        var solved = (await workspace.RunAsync($"{Solve} --json")).Succeeded().Json;
        var relaxed = (await workspace.RunAsync($"{Solve} --relax --json")).Succeeded().Json;
        (await workspace.RunAsync("export ./model.yaml --samples 12 --extensive ./all.mps")).Succeeded();
        var exported = (await workspace.RunAsync("solve ./all.mps --json")).Succeeded().Json;

        var objective = solved.GetProperty("objective").GetDouble();
        Assert.Equal(objective, exported.GetProperty("objective").GetDouble(), 1e-4 * objective);
        Assert.InRange(relaxed.GetProperty("objective").GetDouble(), 0, objective - 1);
        Assert.InRange(solved.GetProperty("relative_gap").GetDouble(), 0, 1e-4);
        Assert.True(solved.GetProperty("nodes").GetInt64() > 0);
        Assert.False(relaxed.TryGetProperty("nodes", out _));
    }

    [Fact]
    public async Task An_export_warns_only_if_a_solve_would_have_other_scenarios()
    {
        const string Export = "export ./model.yaml --samples 12 --extensive ./all.mps";
        var plain = (await workspace.RunAsync(Export)).Succeeded();
        var text = await File.ReadAllTextAsync(workspace["model.yaml"]);
        await File.WriteAllTextAsync(workspace["model.yaml"], text.Replace("sampling: plain", "sampling: auto"));
        var thin = (await workspace.RunAsync(Export)).Succeeded();

        Assert.DoesNotContain("by importance", plain.Error, StringComparison.Ordinal);
        Assert.Contains("by importance", thin.Error, StringComparison.Ordinal);
    }

    [Fact]
    public async Task The_table_the_summary_the_report_and_the_second_stage_show_the_search_and_whole_numbers()
    {
        var printed = (await workspace.RunAsync($"{Solve} --second-stage ./s.csv --report ./r.html")).Succeeded();

        Assert.Matches("nodes +best +bound +gap", printed.Out + printed.Error);
        Assert.Matches(@"(?s)within 1e-4.*Relative gap.*Nodes +\d", printed.Out);
        Assert.Contains("whole numbers", await File.ReadAllTextAsync(workspace["r.html"]), StringComparison.Ordinal);
        var rows = (await File.ReadAllLinesAsync(workspace["s.csv"]))[1..];
        var crews = rows.SelectMany(row => row.Split(',')[4..24]).Select(Number).ToList();
        Assert.All(crews, count => Assert.Equal(Math.Round(count), count));
        Assert.Contains(crews, count => count > 0);
    }

    [Fact]
    public async Task The_values_of_information_are_those_of_whole_decisions()
    {
        // Crates of 4 cost 5 now and 9 later. With needs of 1, 5 and 9 the best plan is 2 crates, as for the mean.
        workspace.Write("needs.csv", "need\n1\n5\n9\n");
        workspace.Write("crates.yaml", """
            variables: {now: {type: integer, lower: 0}}
            scenarios: {file: needs.csv}
            recourse:
              q: {variables: {late: {type: integer, lower: 0}}, minimize: 9*late, subject_to: [4*(now + late) >= need]}
            minimize: 5*now + mean(q)
            """);
        workspace.Write("half.json", """{"variables": {"now": 1.5}}""");

        var solved = await workspace.RunAsync("solve ./crates.yaml --engine local --vss --evpi --json");
        var judged = await workspace.RunAsync("evaluate ./crates.yaml --at ./half.json");

        var found = solved.Succeeded().Json;
        Assert.Equal(13, found.GetProperty("objective").GetDouble(), 1e-9);
        Assert.Equal(0, found.GetProperty("vss").GetProperty("value").GetDouble(), 1e-9);
        Assert.Equal(3, found.GetProperty("evpi").GetProperty("value").GetDouble(), 1e-9);
        Assert.Contains("must be a whole number", judged.Out + judged.Error, StringComparison.Ordinal);
    }

    [Fact]
    public async Task Explain_names_the_method_and_a_tolerance_that_is_given_wins()
    {
        var explained = (await workspace.RunAsync("explain ./model.yaml")).Succeeded().Out;
        var strict = (await workspace.RunAsync($"{Solve} --tolerance 1e-6")).Succeeded().Out;

        Assert.Matches(@"(?s)<= 1, integer.*integer L-shaped.*\(20 integer\)", explained);
        Assert.Contains("within 1e-6", strict, StringComparison.Ordinal);
    }

    private static double Number(string text) => double.Parse(text, CultureInfo.InvariantCulture);
}
