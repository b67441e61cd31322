using CompositeOpt.Core.Certificates;
using CompositeOpt.Core.Loop;
using CompositeOpt.Core.Oracles;
using CompositeOpt.Evaluation.Tests.Oracle;
using static CompositeOpt.Evaluation.Tests.Nonconvex.SmallModels;

namespace CompositeOpt.Evaluation.Tests.Nonconvex;

public sealed class GeneralProblemTests
{
    /// <summary>
    /// Problems 27, 46 and 56 of Hock and Schittkowski (1981), on which an exact penalty alone takes thousands of
    /// steps.
    /// </summary>
    [Theory]
    [InlineData(0.04, "2, 2, 2", "0.01*(x[1] - 1)^2 + (x[2] - x[1]^2)^2", "x[1] + x[3]^2 == -1")]
    [InlineData(0, "0.7071, 1.75, 0.5, 2, 2", "(x[1] - x[2])^2 + (x[3] - 1)^2 + (x[4] - 1)^4 + (x[5] - 1)^6",
        "x[1]^2*x[4] + sin(x[4] - x[5]) == 1; x[2] + x[3]^4*x[4]^2 == 2")]
    [InlineData(-3.456, "1, 1, 1, 0.5097, 0.5097, 0.5097, 0.9851", "-x[1]*x[2]*x[3]",
        "x[i] == 4.2*sin(x[i + 3])^2 for i in 1..3; x[1] + 2*x[2] + 2*x[3] == 7.2*sin(x[7])^2")]
    public async Task Curved_equalities_are_followed_in_few_steps(
        double expected, string start, string objective, string constraints) =>
        Assert.InRange(await SeriousStepsAsync(expected, Of(start, objective, constraints)), 1, 100);

    /// <summary>Meyer's problem, MGH10 of the NIST Statistical Reference Datasets, from both starts.</summary>
    [Theory]
    [InlineData("2, 400000, 25000")]
    [InlineData("0.02, 4000, 250")]
    public Task A_badly_scaled_fit_reaches_its_certified_value(string start)
    {
        const string Data = """
            parameters:
              y: [34780, 28610, 23650, 19630, 16370, 13720, 11540, 9744, 8261, 7030, 6005, 5147, 4427, 3820, 3307, 2872]

            """;
        const string Misfit = "sum((y[i] - x[1]*exp(x[2]/(45 + 5*i + x[3])))^2 for i in 1..16)";
        return AssertSolvedAsync(87.945855171, Of(start, Misfit, rest: Data));
    }

    [Theory]
    [InlineData(2, "40, -30", "exp(x[1] + x[2]) + exp(-x[1] - x[2]) + exp(x[1] - x[2]) - x[1] + x[2] - 1", "")]
    [InlineData(1, "60, 50", "max(exp(x[1]), exp(x[2]))", "x[1] + x[2] >= 0")]
    [InlineData(2, "50, 45", "exp(x[1]) + exp(x[2])", "exp(-x[1] - x[2]) <= 1")]
    public async Task An_objective_that_falls_by_twenty_orders_does_not_creep(
        double expected, string start, string objective, string constraints) =>
        Assert.InRange(await SeriousStepsAsync(expected, Of(start, objective, constraints)), 1, 300);

    [Fact]
    public Task An_ill_conditioned_fit_over_scenarios_is_taken_to_its_last_digits() => AssertSolvedAsync(0, Of(
        "0.5, 0.7, 3.6, 4.2",
        "total((exp(-a) + 2*exp(-1.5*a) - x[1]*exp(-x[2]*a) - x[3]*exp(-x[4]*a))^2)",
        rest: Sample), 1e-16);

    [Theory]
    [InlineData(1, "0.5", "(x[1]^2 + 11)*abs(x[1] - 2) + 1", "")]
    [InlineData(0, "3, -2", "abs(abs(x[1]) - 1) + abs(min(x[1], x[2]) + x[2]^2)", "")]
    [InlineData(0.5, "3, 1", "sum(x^2)", "abs(x[1]) + abs(x[2]) == 1")]
    public Task Kinks_may_nest_with_either_sign(double expected, string start, string objective, string constraints) =>
        AssertSolvedAsync(expected, Of(start, objective, constraints));

    [Theory]
    [InlineData("1e-12")]
    [InlineData("1e-25")]
    public async Task Vast_curvature_beside_a_singularity_is_not_taken_for_a_minimum(string start)
    {
        var result = await Bench.SolveAsync($$"""
            variables:
              x: {size: 2, lower: 1e-30, upper: 1, start: [{{start}}, 0.9]}
            minimize: 100 + (sum(x*log(x)) + 1)^2
            """);
        Assert.Equal(SolveStatus.Stationary, result.Status);
        Assert.Equal(100 + Math.Pow(1 - (2 / Math.E), 2), result.Objective, 1e-4);
    }

    [Fact]
    public async Task Kinks_that_are_active_without_a_multiplier_do_not_slow_the_last_steps()
    {
        var result = await Bench.SolveAsync("""
            variables: {x: {size: 1000, start: -0.5}}
            define: {"linear[i in 1..999]": "-x[i] - x[i+1]"}
            minimize: sum(max(linear[i], linear[i] + x[i]^2 + x[i+1]^2 - 1) for i in 1..999)
            """);
        Assert.Equal(SolveStatus.Optimal, result.Status);
        Assert.InRange(result.Iterations.Serious + result.Iterations.Null, 1, 10);
    }

    [Fact]
    public async Task A_thousand_chained_variables_take_a_few_dozen_evaluations()
    {
        var result = await AssertSolvedAsync(1998, Of(string.Join(',', Enumerable.Repeat(2, 1000)),
            "sum(max(x[i]^4 + x[i+1]^2, (2 - x[i])^2 + (2 - x[i+1])^2, 2*exp(x[i+1] - x[i])) for i in 1..999)"));
        Assert.InRange(result.Evaluations, 1, 80);
    }

    [Fact]
    public async Task A_box_holds_iterates_where_every_penalty_function_is_unbounded()
    {
        var (result, approximations) = await FollowAsync(Of("1", "-x[1]^3 - x[1]", "atan((x[1]/1.9)^40) <= atan(1)"));
        Assert.Equal(SolveStatus.Stationary, result.Status);
        Assert.Equal(1.9, result.Variables[0].Values[0], 1e-5);
        Assert.Contains(approximations, approximation => approximation.Box is not null);
        Assert.Null(approximations[^1].Box);
    }

    [Fact]
    public async Task Regularisation_keeps_a_first_sample_that_is_unbounded_from_running_away()
    {
        // Only one scenario in 20,000 makes the objective rise in x[1], and the first sample has none.
        var (result, approximations) = await FollowAsync(Of("1", "mean(1e9*pos(u - 0.99995)*x[1]^2) - 4*x[1]",
            rest: "scenarios: {count: 400000, seed: 1, random: {u: 'uniform(0, 1)'}}\n"));
        Assert.True(result.Status is SolveStatus.Optimal or SolveStatus.Stationary, result.Message);
        Assert.Equal(-2 * result.Variables[0].Values[0], result.Objective, 1e-2);
        Assert.Contains(approximations, seen => seen is { Regulariser: not null, Scenarios: < 400000 });
        Assert.Null(approximations[^1].Regulariser);
    }

    [Fact]
    public async Task The_stationarity_residual_falls_along_the_outer_loop()
    {
        using var bench = new Bench(Of("4, -3", "(2 + x[2]^2)*abs(x[1] - x[2]^3) + (x[1] - 1)^4 + exp(x[2])"));
        var residuals = new SortedDictionary<int, double>();
        var result = await bench.SolveAsync(hooks: new SolveHooks
        {
            OnStep = (trial, _, state) =>
            {
                var size = state.Scaling.Scale(trial.Model.RowValues[0]);
                residuals[state.Counts.Outer] = Stationarity.Estimate(trial.Evidence, state.Scaling.Variables, size);
                return Task.CompletedTask;
            },
        });

        Assert.Equal(SolveStatus.Stationary, result.Status);
        Assert.InRange(residuals.Count, 3, 20);
        Assert.InRange(result.Stationarity, 0, residuals.Values.First() / 10);
    }

    [Theory]
    [InlineData("x[1]^2 + x[2]^2", "x[1] + 2*x[2] >= LIMIT", 3)]
    [InlineData("x[1] + x[2]", "x[1]^2 + 2*x[2]^2 <= LIMIT", 3)]
    [InlineData("x[1]^2 + x[2]^2", "x[1]*x[2] == LIMIT", 2)]
    [InlineData("x[1]^2 + x[2]^2", "bpf(a^2 - x[1] - a*x[2]) <= LIMIT", 0.1025)]
    public async Task A_multiplier_is_the_rate_at_which_the_optimum_follows_the_limit(
        string objective, string constraint, double limit)
    {
        Task<SolveResult> At(double value) => Bench.SolveAsync(
            Of("1, 1", objective, constraint.Replace("LIMIT", FormattableString.Invariant($"{value}")), Sample),
            new SolverOptions { Tolerance = 1e-10 });
        var rate = ((await At(limit + 1e-3)).Objective - (await At(limit - 1e-3)).Objective) / 2e-3;
        Assert.Equal(1, (await At(limit)).Constraints[0].Multiplier!.Value / rate, 2e-3);
    }

    [Fact]
    public async Task A_measures_multiplier_gathers_its_weight_in_every_row()
    {
        var result = await Bench.SolveAsync(Of("0", "3*mean((x[1] - a)^2)", "2*cvar(a - x[1], 0.9) <= 0", Sample));
        var measures = result.Measures.ToDictionary(measure => measure.Text);
        Assert.Equal(3, measures["mean((x[1] - a)^2)"].Multiplier!.Value, 1e-12);
        Assert.Equal(result.Objective / 3, measures["mean((x[1] - a)^2)"].Value, 1e-12);
        Assert.InRange(result.Constraints[0].Multiplier!.Value, -10, -1);
        var ofMeasure = measures["cvar(a - x[1], 0.9)"].Multiplier!.Value;
        Assert.Equal(-2 * result.Constraints[0].Multiplier!.Value, ofMeasure, 1e-12);
    }

    [Fact]
    public async Task Several_starts_find_each_local_minimum_and_return_the_best()
    {
        var model = Of("2", "mean((x[1]^2 - a)^2) + x[1]", rest: Sample);
        var one = await Bench.SolveAsync(model);
        var many = await Bench.SolveAsync(model, new SolverOptions { Starts = 10 });

        Assert.Equal(
            [many.Objective, one.Objective],
            many.Starts.Select(start => start.Objective),
            (a, b) => Math.Abs(a - b) < 1e-6);
        Assert.Equal(10, many.Starts.Sum(start => start.Count));
        Assert.InRange(many.Variables[0].Values[0], -2, -1);
        Assert.Equal(many.Starts, (await Bench.SolveAsync(model, new SolverOptions { Starts = 10 })).Starts);
    }

    private static async Task<int> SeriousStepsAsync(double expected, string model) =>
        (await AssertSolvedAsync(expected, model)).Iterations.Serious;

    private static async Task<(SolveResult Result, List<Approximation> Approximations)> FollowAsync(string model)
    {
        using var bench = new Bench(model);
        List<Approximation> seen = [];
        var hooks = new SolveHooks { OnStep = (_, _, state) => Task.Run(() => seen.Add(state.Approximation)) };
        return (await bench.SolveAsync(hooks: hooks), seen);
    }
}
