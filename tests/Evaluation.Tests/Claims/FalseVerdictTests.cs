using CompositeOpt.Evaluation.Tests.Oracle;
using static CompositeOpt.Evaluation.Tests.Nonconvex.SmallModels;

namespace CompositeOpt.Evaluation.Tests.Claims;

/// <summary>Small models that invite a false verdict or none, with answers that follow by hand.</summary>
public sealed class FalseVerdictTests
{
    private const string Positive = "variables: {x: {lower: 0}, y: {lower: 0}}\n";
    private const string Free = "variables: {x: {}, y: {}}\n";

    /// <summary>A demand d that is 5 in some scenarios and 6 in about as many others.</summary>
    private const string Demand = "scenarios: {count: 40, seed: 1, random: {d: 'discrete([5, 6], [0.5, 0.5])'}}\n";

    [Theory]
    [InlineData(200)]
    [InlineData(201)]
    [InlineData(2000)]
    public Task A_fixed_entry_is_feasible_at_any_size(int n) => AssertOptimalAsync(
        70, $"variables:\n  x: {{size: {n}, lower: 0}}\nminimize: sum(x)\nsubject_to:\n- x[2] == 70");

    [Theory]
    [InlineData(99)]
    [InlineData(100)]
    [InlineData(400)]
    public Task A_chain_of_balances_is_feasible_at_any_length(int periods) => AssertOptimalAsync(
        (20 * periods) - 40 + 60,
        $"variables:\n  held: {{size: {periods + 1}, lower: 0}}\n  made: {{size: {periods}, lower: 0}}\n"
        + "minimize: sum(held) + sum(made)\nsubject_to:\n  - held[1] == 40\n"
        + $"  - held[t + 1] == held[t] + made[t] - 20 for t in 1..{periods}");

    [Fact]
    public Task The_cheaper_source_is_found_though_only_the_dearer_has_a_limit() => AssertOptimalAsync(
        0.02 * 6e6,
        "variables: {x: {lower: 0, upper: 9e6}, y: {lower: 0}}\n" + Demand + "recourse:\n  rush:\n"
        + "    variables: {z: {lower: 0, upper: 1e6}}\n    minimize: 0.2*z\n    subject_to: [x + y + z >= 1e6*d]\n"
        + "minimize: 0.05*x + 0.02*y + mean(rush)");

    [Theory]
    [InlineData("1e-6")]
    [InlineData("1e-9")]
    [InlineData("1e9")]
    public Task The_cheaper_source_is_found_in_any_unit(string unit) => AssertOptimalAsync(
        49 * 6, $"{Positive}{Demand}minimize: 50*x + 49*{unit}*y\nsubject_to: ['cvar(d - x - {unit}*y, 0.9) <= 0']");

    [Fact]
    public Task A_start_close_to_0_is_no_unit() => AssertOptimalAsync(
        6, "variables: {x: {lower: 0, start: 9}, y: {lower: 0, start: 2e-8}}\n" + Demand
        + "minimize: 3*x + y + 20*mean(pos(d - x - y))");

    [Theory]
    [InlineData("1e4", "1e-2")]
    [InlineData("1e7", "1e-4")]
    public Task A_gentle_slope_along_a_steep_valley_is_followed_to_its_end(string steep, string gentle) =>
        AssertOptimalAsync(2, $"{Positive}minimize: 2 + {steep}*abs(x - y) + {gentle}*abs(y - 3e6)");

    [Theory]
    [InlineData("1e-6")]
    [InlineData("1e-9")]
    [InlineData("1e-12")]
    public async Task A_slight_ray_is_never_solved(string slope)
    {
        var result = await Bench.SolveAsync($"{Free}minimize: 3 + abs(x - y) - {slope}*y");
        Assert.True(result.Status is SolveStatus.Unbounded or SolveStatus.Limit, result.Message);
        Assert.Null(result.Bound);
    }

    [Theory]
    [InlineData(3)]
    [InlineData(40)]
    public Task A_row_whose_rounding_exceeds_the_tolerance_is_met_from_inside(int n) => AssertOptimalAsync(
        -7.77e12 / 1.1,
        $"variables:\n  x: {{size: {n}, lower: 0}}\nminimize: -sum(x) + sum((x[j] - x[1])^2 for j in 2..{n})\n"
        + "subject_to:\n- sum(1.1*x) <= 7.77e12");

    [Fact]
    public async Task A_limit_that_is_met_only_beyond_a_second_stages_horizon_is_not_infeasible()
    {
        var result = await Bench.SolveAsync(
            "variables: {x: {lower: 0}}\n" + Demand + "recourse:\n  use:\n    variables: {z: {lower: 0}}\n"
            + "    minimize: -d*log(1 + z)\n    subject_to: [z <= x]\nminimize: x\nsubject_to: ['worst(use) <= -300']");
        Assert.Equal(SolveStatus.Limit, result.Status);
    }

    [Fact]
    public async Task A_narrow_valley_that_falls_for_ever_is_not_stationary_far_out()
    {
        const string Far = "variables: {x: {start: 3e12}, y: {start: 1e12}}\n";
        var result = await Bench.SolveAsync($"{Far}minimize: (x - 3*y)^2 - y + 1e-3*sin(x - 3*y)");
        Assert.True(result.Status is SolveStatus.Unbounded or SolveStatus.Limit, result.Message);
    }

    [Fact]
    public Task A_distant_bound_is_no_ray() =>
        AssertOptimalAsync(-1e24, "variables: {x: {lower: 0, upper: 1e24}}\nminimize: -x");

    [Fact]
    public async Task A_steep_limit_that_is_met_only_far_away_is_not_infeasible()
    {
        const string Limit = "1e6*abs(x - y) + 1e-3*abs(y - 2e7) <= 1";
        var result = await Bench.SolveAsync($"{Positive}minimize: x\nsubject_to: ['{Limit}']");
        Assert.True(result.Status is SolveStatus.Optimal or SolveStatus.Limit, result.Message);
        Assert.InRange(result.Objective, 2e7 - 1100, 2e7);
    }

    [Theory]
    [InlineData("exp(x) + 2 <= 0")]
    [InlineData("x^2 + y^2 <= 1, (x - 3)^2 + y^2 <= 1")]
    public async Task Convex_constraints_that_are_never_met_are_proved_infeasible(string constraints) => Assert.Equal(
        SolveStatus.Infeasible,
        (await Bench.SolveAsync($"{Free}minimize: x^2 + y^2\nsubject_to: [{constraints}]")).Status);

    [Theory]
    [InlineData("(x - 2)^2 + (x + y - 1)^2 + abs(y)", "", 0.5)]
    [InlineData("2*log(1 + exp(x)) + log(1 + exp(-x - y)) + log(1 + exp(y - x))", "", 2.772588722239781)]
    [InlineData("-x - y", "'sqrt(x^2 + y^2) <= 2'", -2.8284271247461903)]
    [InlineData("-log(2 + x) - log(2 + y)", "abs(x) + abs(y) <= 2", -2.1972245773362196)]
    public Task Free_variables_in_curved_terms_get_a_certificate(string objective, string constraint, double optimum) =>
        AssertOptimalAsync(optimum, $"{Free}minimize: {objective}\nsubject_to: [{constraint}]");

    [Fact]
    public Task A_constrained_maximum_that_the_steps_lead_to_is_left() =>
        AssertSolvedAsync(0, Of("9, 4", "(x[1] - 2)^2", "(x[1] - 2)^2 + (x[2] - 4)^2 == 1"));

    [Fact]
    public Task A_target_that_lies_far_along_a_curved_constraint_is_reached() => AssertSolvedAsync(
        1,
        "variables: {x: {start: 1}, y: {lower: 1e-4, start: 1}, z: {start: 1}}\n"
        + "minimize: 1 + (z - 3e5)^2 + (y - 4)^2\nsubject_to: ['0.1*x^2*sqrt(y) == z']");

    private static async Task AssertOptimalAsync(double optimum, string model) =>
        Assert.Equal(SolveStatus.Optimal, (await AssertSolvedAsync(optimum, model)).Status);
}
