namespace CompositeOpt.Client.Tests.Problems;

public sealed class ProblemTests : IDisposable
{
    private const string Wells = "variables: {x: {start: 2}}\nminimize: (x^2 - 1)^2";

    private readonly string file = Path.Combine(Path.GetTempPath(), Path.GetRandomFileName());
    private readonly Optimizer optimizer = new();

    public void Dispose()
    {
        optimizer.Dispose();
        File.Delete(file);
    }

    [Fact]
    public void An_explanation_gives_the_parts_and_whether_they_are_convex()
    {
        var sections = Stock.Sampled(1_000_000_000).Explain().Sections.ToDictionary();

        Assert.Equal(["0 <= stock <= 100"], sections["X"]);
        Assert.Equal(["stock"], sections["f0"]);
        Assert.StartsWith("yes, proved", sections["Convex"][0], StringComparison.Ordinal);
        Assert.StartsWith("1,000,000,000, sampled", sections["Scenarios"][0], StringComparison.Ordinal);
    }

    [Fact]
    public void The_second_stage_buys_what_is_missing()
    {
        var table = Stock.Listed().GetSecondStageTable();

        var rows = table.Rows(Stock.Of(30)).ToList();

        Assert.Equal(["cost", "weight", "bought"], table.Columns);
        Assert.Equal([("1", 0.5), ("2", 0.5)], rows.Select(row => (row.Scenario, row.Probability)));
        Assert.Equal([0, 0.5, 0], rows[0].Values);
        Assert.Equal([80, 0.5, 20], rows[1].Values);
        Assert.Throws<InputException>(() => Problem.Parse(Wells).GetSecondStageTable());
    }

    [Fact]
    public void The_extensive_form_has_a_purchase_and_a_row_for_each_scenario()
    {
        var size = Stock.Listed().ExportExtensiveForm(file);

        var words = File.ReadLines(file).Select(line => line.Split(' ', StringSplitOptions.RemoveEmptyEntries));
        Assert.Equal((2, 3, 4), size);
        Assert.Contains(["bought@2", "OBJECTIVE", "2"], words);
        Assert.Contains(["RHS", "rush.c1@2", "50"], words);
    }

    [Fact]
    public async Task A_stored_result_is_a_start()
    {
        var problem = Problem.Parse(Wells);
        var left = await optimizer.SolveAsync(problem.StartingAt([new("x", false, [-2])]));
        await File.WriteAllTextAsync(file, left.ToJson());

        var again = await optimizer.SolveAsync(problem.StartingAt(problem.ReadDecision(file)));

        Assert.True(again.IsSolved());
        Assert.Equal(-1, again.Variables[0].Values[0], 1e-3);
    }

    [Fact]
    public async Task A_solve_resumes_from_its_checkpoint_file_and_then_deletes_it()
    {
        var whole = await optimizer.SolveAsync(Problem.Parse(Wells));
        var problem = Problem.Parse(Wells) with { CheckpointFile = file };
        await optimizer.SolveAsync(problem with { Options = new() { IterationLimit = 2 } });
        Assert.True(File.Exists(file));

        var resumed = await optimizer.SolveAsync(problem);

        Assert.Equal((whole.Objective, whole.Iterations), (resumed.Objective, resumed.Iterations));
        Assert.False(File.Exists(file));
        await Assert.ThrowsAsync<InputException>(() => optimizer.SubmitAsync(problem));
    }
}
