using CompositeOpt.Core.Loop;

namespace CompositeOpt.Evaluation.Tests.Oracle;

public sealed class ModelSolverTests
{
    // A sample large enough to take each of the values 1, 2, 3 and 4.
    private const string Demand =
        "\nscenarios: {count: 400, seed: 1, random: {d: \"discrete([1, 2, 3, 4], [0.25, 0.25, 0.25, 0.25])\"}}";

    [Theory]
    [InlineData("minimize: worst(abs(x - d))", 1.5, SolveStatus.Optimal)]
    [InlineData("minimize: x\nsubject_to: ['bpf(d - x) <= 0.01']", 4, SolveStatus.Optimal)]
    [InlineData("minimize: x\nsubject_to: [x*d >= 2]", 2, SolveStatus.Optimal)]
    [InlineData("maximize: x - 2*worst(pos(x - d))", 1, SolveStatus.Optimal)]
    [InlineData("minimize: x^2 + std(x*d)^2 + worst(d)", 4, SolveStatus.Optimal)]
    [InlineData("minimize: log(worst(abs(x - d) + 1))", 0.9162907318741551, SolveStatus.Stationary)]
    [InlineData("minimize: worst(min((x - d)^2, 20))", 2.25, SolveStatus.Stationary)]
    [InlineData("minimize: (x - 3)^2 + total(2)", 800, SolveStatus.Optimal)]
    [InlineData("minimize: (x + 11)*abs(x - 2) + 1", 1, SolveStatus.Stationary)]
    [InlineData("minimize: 1e-9*worst((x - d)^2)", 2.25e-9, SolveStatus.Optimal)]
    [InlineData("minimize: (x - 3)^2\nsubject_to: [abs(x) == 2]", 1, SolveStatus.Stationary)]
    [InlineData("minimize: max(x^2 + 1, 3 - x)^2", 4, SolveStatus.Optimal)]
    [InlineData("minimize: x\nsubject_to: [x + 0*d == 2 + d - d]", 2, SolveStatus.Optimal)]
    public async Task Models_with_known_answers_are_solved(string model, double objective, SolveStatus status)
    {
        const string Variables = "variables: {x: {lower: -10, upper: 10, start: 0.5}}";
        var result = await Bench.SolveAsync($"{Variables}\n{model}{Demand}");
        Assert.Equal(status, result.Status);
        Assert.Equal(1, result.Objective / objective, 2e-6);
        Assert.InRange(result.Violation, 0, 1e-6);
        if (status != SolveStatus.Optimal)
            return;
        var gap = (result.Maximize ? -1 : 1) * (objective - result.Bound!.Value);
        Assert.InRange(gap, -1e-9, 2e-6 * objective);
    }

    [Theory]
    [InlineData("minimize: x\nsubject_to: [x + y >= 3, x + y <= 2]", SolveStatus.Infeasible,
        "'x + y >= 3' (line 3); 'x + y <= 2'")]
    [InlineData("minimize: x\nsubject_to: ['cvar(d - x, 0.9) <= -7']", SolveStatus.Infeasible, "prove")]
    [InlineData("minimize: x\nsubject_to: [2 + cos(x) <= 0]", SolveStatus.LocallyInfeasible, "below 1")]
    [InlineData("minimize: x + cvar(y*d, 0.5)", SolveStatus.Unbounded, "feasible points")]
    [InlineData("minimize: x - log(1 + y^2) + 0.001*y", SolveStatus.Stationary, "residual")]
    public async Task The_status_says_what_was_found(string model, SolveStatus status, string words)
    {
        var result = await Bench.SolveAsync(
            $"variables: {{x: {{lower: -10, upper: 10, start: 0.5}}, y: {{start: 1}}}}\n{model}{Demand}");
        Assert.Equal(status, result.Status);
        Assert.Contains(words, result.Message, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("{x: {lower: 0}}\nminimize: x\nsubject_to: ['bpf(d - x^2) <= 0.01']", 2)]
    [InlineData("{x: {lower: -1, upper: 1}, y: {lower: -1, upper: 1}}\nminimize: x*y", -1)]
    [InlineData("{x: {start: -300}}\nminimize: x\nsubject_to: ['worst(exp(d - x)) <= 1']", 4)]
    [InlineData("{x: {lower: 0, upper: 2}, y: {}}\nminimize: x^0.6 + (y - 1)^2 + 1", 1)]
    public async Task Flat_starts_stale_units_and_vertical_slopes_do_not_stop_a_solve(string model, double objective)
    {
        var result = await Bench.SolveAsync($"variables: {model}{Demand}");
        Assert.True(result.Status is SolveStatus.Optimal or SolveStatus.Stationary, result.Message);
        Assert.Equal(objective, result.Objective, 4e-6);
    }

    [Fact]
    public async Task An_unbounded_problem_returns_a_feasible_point()
    {
        var result = await Bench.SolveAsync(
            $"variables: {{x: {{size: 2}}}}\nminimize: cvar(d*x[1], 0.5)\nsubject_to: [sum(x) == 1]{Demand}");
        Assert.Equal(SolveStatus.Unbounded, result.Status);
        Assert.InRange(result.Violation, 0, 1e-6);
    }

    [Fact]
    public async Task A_step_out_of_the_domain_backtracks_and_a_start_on_its_edge_moves_in()
    {
        const string Variables = "variables: {x: {start: 9}, y: {lower: 0}}";
        var result = await Bench.SolveAsync($"{Variables}\nminimize: 5*x - sqrt(x) + y - sqrt(y)");
        Assert.Equal(-0.3, result.Objective, 1e-6);
        Assert.True(result.Iterations.Backtracking > 0);
    }

    [Theory]
    [InlineData("minimize: mean(log(x + 1.5 - d))", "'log(x + 1.5 - d)' is undefined at the start in scenario ")]
    [InlineData("minimize: worst(max(sqrt(x - d), 7))", "'sqrt(x - d)' is undefined at the start in scenario ")]
    [InlineData("minimize: 1/(x - 1)", "'1/(x - 1)' is undefined at the start")]
    [InlineData("minimize: x\nsubject_to: [x >= mean(log(d - 2))]", "'log(d - 2)' is undefined in scenario ")]
    public async Task A_function_undefined_at_the_start_is_named_with_its_scenario(string model, string cause)
    {
        var error = await Assert.ThrowsAsync<InputException>(
            () => Bench.SolveAsync($"variables: {{x: {{start: 1}}}}\n{model}{Demand}"));
        Assert.StartsWith(cause, error.Cause, StringComparison.Ordinal);
        Assert.InRange(error.Location!.Line, 2, 3);
    }

    [Fact]
    public async Task Block_size_and_memory_budget_do_not_change_a_bit()
    {
        var text = Models.CutSets(270_000, 0.002) + "\n  - mean(exp(g[1])) + std(g[2]) <= 5";
        using Bench whole = new(text, 1 << 20), small = new(text, 4096), redrawn = new(text, 1 << 16, memoryBudget: 0);
        var expected = await whole.SolveAsync();
        foreach (var found in (SolveResult[])[await small.SolveAsync(), await redrawn.SolveAsync()])
        {
            Assert.Equal(expected.Variables[0].Values, found.Variables[0].Values);
            Assert.Equal(expected.Constraints, found.Constraints);
            Assert.Equal(expected.Iterations, found.Iterations);
        }
    }

    [Theory]
    [MemberData(nameof(Models.Names), MemberType = typeof(Models))]
    public async Task A_solve_resumed_from_any_checkpoint_ends_on_the_same_bits(string name)
    {
        List<byte[]> checkpoints = [];
        using var bench = new Bench(Models.All[name]);
        var expected = await bench.SolveAsync(
            hooks: new SolveHooks { OnCheckpoint = make => Task.Run(() => checkpoints.Add(make())) });
        foreach (var checkpoint in checkpoints.Where((_, k) => k % (1 + (checkpoints.Count / 8)) == 0))
        {
            using var fresh = new Bench(Models.All[name]);
            var found = await fresh.SolveAsync(hooks: new SolveHooks { Resume = checkpoint });
            Assert.Equal(expected.Variables[0].Values, found.Variables[0].Values);
            Assert.Equal(expected.Iterations, found.Iterations);
        }
    }

    [Fact]
    public async Task A_stopped_solve_returns_its_point_priced_on_every_scenario_without_smoothing()
    {
        using var stop = new CancellationTokenSource();
        using var bench = new Bench(Models.CutSets(100_000));
        var hooks = new SolveHooks { OnIteration = _ => stop.Cancel() };
        var result = await bench.SolveAsync(hooks: hooks, cancellation: stop.Token);
        var rows = await (await bench.OracleAsync(workingSets: false)).RowsAtAsync([.. result.Variables[0].Values]);
        Assert.Equal(SolveStatus.Cancelled, result.Status);
        Assert.Equal(rows[0], result.Objective);
        Assert.Equal(Math.Max(rows[1], 0), result.Violation, 1e-12);
    }
}
