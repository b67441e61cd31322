using CompositeOpt.Core.Loop;
using CompositeOpt.Evaluation.Tests.Oracle;
using static CompositeOpt.Evaluation.Tests.Nonconvex.SmallModels;

namespace CompositeOpt.Evaluation.Tests.Nonconvex;

public sealed class SetTests
{
    private const string Wanted = "(x[1] - 3)^2 + (x[2] - 4)^2";

    [Theory]
    [InlineData("complementary(x[1], x[2])", 9)]
    [InlineData("sparse(x, 1)", 9)]
    [InlineData("one_of(x[1], [0, [4, 5], 8])", 1)]
    [InlineData("ball(x, 0, 1)", 16)]
    [InlineData("sphere(x, [0, 0], 7)", 4)]
    [InlineData("outside(x, [3, 3], 3)", 4)]
    public async Task A_hard_set_gives_the_projection_and_a_soft_one_goes_half_way(string set, double squaredDistance)
    {
        var hard = await AssertSolvedAsync(squaredDistance, Of("3, 4", Wanted, set));
        Assert.Equal(set, hard.Constraints[0].Text);
        Assert.InRange(hard.Violation, 0, 1e-14);
        await AssertSolvedAsync(squaredDistance / 2, Of("3, 4", $"{Wanted} + dist2({set})"));
    }

    [Fact]
    public Task A_tie_between_pieces_is_broken() =>
        AssertSolvedAsync(1, Of("0.5, 0.5", "sum(x^2)", "one_of(x, [0, 1]); x[1] + x[2] == 1"));

    [Theory]
    [InlineData("x[1]", "one_of(x, [0, 1]); x[1] + x[2] == 0.5", SolveStatus.LocallyInfeasible)]
    [InlineData("x[1]", "sparse(x, 1); x[1] >= 1; x[1] <= 0", SolveStatus.Infeasible)]
    [InlineData("-x[1]", "complementary(x[1], x[2])", SolveStatus.Unbounded)]
    public async Task A_problem_without_a_solution_is_not_called_solved(
        string objective, string constraints, SolveStatus expected) =>
        Assert.Equal(expected, (await Bench.SolveAsync(Of("1, 1", objective, constraints))).Status);

    [Theory]
    [InlineData("x[1] - dist2(ball(x, 0, 1))", "", "may stand only where a larger value is worse")]
    [InlineData("ball(x, 0, 1)", "", "is a set")]
    [InlineData("dist2(x)", "", "dist2 takes one set")]
    [InlineData("x[1]", "sparse(2*x, 1)", "must be plain first-stage variables")]
    [InlineData("x[1]", "sparse(x, 0.5)", "k must be a whole number")]
    [InlineData("x[1]", "complementary(x[1], x[1])", "a variable stands twice")]
    [InlineData("x[1]", "one_of(x[1], [[3, 2]])", "an interval is empty")]
    [InlineData("x[1]", "ball(x, [1, 2, 3], 1)", "the centre has 3 entries, and the vector has 2")]
    public async Task A_misused_set_is_explained(string objective, string constraints, string complaint)
    {
        var model = Of("1, 1", objective, constraints);
        var error = await Assert.ThrowsAsync<InputException>(() => Bench.SolveAsync(model));
        Assert.Contains(complaint, error.Message);
        Assert.NotNull(error.Location);
    }

    [Fact]
    public async Task A_stored_path_of_version_1_opens_and_a_later_or_damaged_one_is_refused()
    {
        const string Stored = """
            {"PathVersion":1,"Point":[3,0.1],"Growth":9,"FirstWeights":[1],"PiecesOf":[3,0.1],"BestPiecesOf":[3,0.1],
             "BestObjective":16,"IsFinal":true,"Counts":{"Outer":4,"Serious":500,"Null":0,"Backtracking":0},
             "Evaluations":600,"Inner":null}
            """;
        using var bench = new Bench(Of("3, 4", Wanted, "sparse(x, 1)"));
        Task<SolveResult> Resume(string text) =>
            bench.SolveAsync(hooks: new() { Resume = System.Text.Encoding.UTF8.GetBytes(text) });

        var result = await Resume(Stored);
        Assert.Equal(16, result.Objective, 1e-5);
        Assert.InRange(result.Iterations.Serious, 500, 520);
        var error = await Assert.ThrowsAsync<InputException>(
            () => Resume(Stored.Replace("\"PathVersion\":1", "\"PathVersion\":2")));
        Assert.Contains("version 2", error.Message);
        var damaged = Stored.Replace("\"Point\":[3,0.1]", "\"Point\":null");
        error = await Assert.ThrowsAsync<InputException>(() => Resume(damaged));
        Assert.Contains("is damaged", error.Message);
    }

    [Fact]
    public async Task A_limit_that_falls_in_a_later_solve_is_named_as_it_was_given()
    {
        var options = new SolverOptions { IterationLimit = 12 };
        var result = await Bench.SolveAsync(Of("3, 4", Wanted, "sparse(x, 1)"), options);
        Assert.Equal((SolveStatus.Limit, "The limit of 12 iterations was reached."), (result.Status, result.Message));
        Assert.InRange(result.Iterations.Outer, 2, 12);
    }

    [Fact]
    public async Task A_solve_resumes_from_any_checkpoint_to_the_same_bits()
    {
        var model = Of("1, 1", "mean((x[1] + a*x[2] - a^2)^2) + log_penalty(abs(x[1]), 1)", "sparse(x, 1)", Sample);
        using var bench = new Bench(model);
        List<byte[]> checkpoints = [];
        var whole = await bench.SolveAsync(
            hooks: new SolveHooks { OnCheckpoint = make => Task.Run(() => checkpoints.Add(make())) });

        Assert.Equal(SolveStatus.Stationary, whole.Status);
        foreach (var checkpoint in checkpoints.Where((_, k) => k % 5 == 0))
        {
            using var fresh = new Bench(model);
            var resumed = await fresh.SolveAsync(hooks: new SolveHooks { Resume = checkpoint });
            Assert.Equal(whole.Variables[0].Values, resumed.Variables[0].Values);
            Assert.Equal(whole.Iterations, resumed.Iterations);
        }
    }

    [Theory]
    [InlineData("(x[1] - 1.5)^2", "one_of(x[1], [0, [2, inf]])", 0.25)]
    [InlineData("(x[1] - 1.5)^2", "one_of(x[1], [[-inf, 1.25], 4])", 0.0625)]
    [InlineData("(x[1] - 1.5)^2 + dist2(one_of(x[1], [0, [2, inf]]))", "", 0.125)]
    public Task An_interval_may_have_no_end(string objective, string constraint, double optimum) =>
        AssertSolvedAsync(optimum, Of("1.5", objective, constraint));
}
