using CompositeOpt.Evaluation.Recourse;
using static CompositeOpt.Evaluation.Tests.Recourse.TwoStage;

namespace CompositeOpt.Evaluation.Tests.Recourse;

public class StageFunctionTests
{
    private const string Box = "lower: 0, upper: 10", Positive = "lower: 0", FromOne = $"{Box}, start: 1";

    [Theory]
    [InlineData(Box, Positive, "3*y + z", "y >= d - x", "1.5*x + mean(q)", 7)]
    [InlineData(Box, Positive, "mean(d)*y + z", "y >= d - x", "1.5*x + mean(q)", 7)]
    [InlineData(Box, "", "y^2 + z", "y == d - x", "mean(q)", 14.0 / 3)]
    [InlineData(Box, "", "(y - x)^2 + z", "y == d", "mean(q)", 14.0 / 3)]
    [InlineData(Box, "", "y^2 + 2*y*z + 2*z^2", "y >= d - x", "x^2 + worst(q)", 18)]
    [InlineData(Box, Positive, "3*y + z", "y >= d - sqrt(x + 1)", "0.25*x + mean(q)", 4.75)]
    [InlineData(Box, Positive, "y + z", "d <= y; y <= x", "x + mean(q)", 9)]
    [InlineData(Box, Positive, "y^2 + z", "d <= y; y <= x", "x + cvar(q, 0)", 6 + (41.0 / 3))]
    [InlineData(Box, "", "exp(y) + z", "y >= d - x", "x + worst(q)", 7)]
    [InlineData(Box, "", "z - y", "y^2 <= x - d", "0.25*x + worst(q)", 0.5)]
    [InlineData("", Positive, "3*y + z", "y >= d - x", "1.5*x + dro_wasserstein(q, 10, d)", 9)]
    public async Task A_convex_problem_is_solved_and_certified(
        string x, string y, string cost, string rows, string objective, double optimum)
    {
        var result = await SolveAsync(Parse(x, y, cost, rows, objective));

        Assert.Equal(SolveStatus.Optimal, result.Status);
        Assert.Equal(optimum, result.Objective, 1e-6 * optimum);
        Assert.InRange(result.Bound!.Value, optimum * (1 - 2e-6), optimum * (1 + 1e-8));
    }

    [Theory]
    [InlineData(FromOne, "lower: 0, upper: 1", "(x - d)*y + z", "", "(x - 4)^2 + mean(q)", -25.0 / 36)]
    [InlineData(FromOne, Positive, "z - x*y", "y <= d*exp(-x)", "mean(q)", -3 / Math.E)]
    [InlineData(FromOne, Positive, "z - x*y", "y <= 8 - x; y <= d", "worst(q)", -7)]
    [InlineData("lower: 1, upper: 10", Positive, "4*y + z", "x*y >= d", "3*x + mean(q)", 12)]
    [InlineData("lower: 1, upper: 10", "lower: 0, upper: 1", "z", "x*y >= d", "x + mean(q)", 6)]
    [InlineData("lower: 0.5, upper: 10", "", "x*exp(y) - y + z", "", "mean(q) + 2/x", 2 + 0.6931471805599453)]
    public async Task A_nonconvex_problem_reports_its_unregularised_value(
        string x, string y, string cost, string rows, string objective, double optimum)
    {
        var result = await SolveAsync(Parse(x, y, cost, rows, objective));

        Assert.Equal(SolveStatus.Stationary, result.Status);
        Assert.Equal(optimum, result.Objective, 1e-6 * Math.Abs(optimum));
        Assert.Null(result.Bound);
    }

    [Theory]
    [InlineData(Positive, "1e-10*(z - y)", "y <= d", "x + 1e10*mean(q)", -3)]
    [InlineData(Positive, "1e-10*(z - 2*y)", "y <= d; y <= x", "x + 1e10*mean(q)", -4.0 / 3)]
    [InlineData(Positive, "z - 1e-9*y", "y <= 1e9*d", "x + mean(q)", -3)]
    [InlineData(Positive, "1e4*(z^2 + z) - 1e-8*y", "y <= 1e8*d", "x + mean(q)", -3)]
    [InlineData(Positive, "1e4*z^2 - 1e-8*y", "y <= 1e8*(d + z); z >= 0.01", "x + mean(q)", -2.01)]
    [InlineData(Positive, "exp(z) + 1e4*z - 1e-8*y", "y <= 1e8*d", "x + mean(q)", -2)]
    [InlineData(Positive, "exp(z) + 1e4*z - 1e-12*y", "y <= 1e12*d", "x + mean(q)", -2)]
    [InlineData("", "(y/1e8 - d)^2 + 1e4*z + 1", "", "x + mean(q)", 1)]
    [InlineData("", "(y/1e8 - d)^2 + 1e4*z^2", "y <= 3e8; z >= 0.01 - x", "x + mean(q)", 3.009975)]
    public async Task The_units_of_a_second_stage_do_not_change_its_optimum(
        string y, string cost, string rows, string objective, double optimum)
    {
        var result = await SolveAsync(Parse(Box, y, cost, rows, objective));

        Assert.Equal(SolveStatus.Optimal, result.Status);
        Assert.Equal(optimum, result.Objective, 1e-6 * Math.Abs(optimum));
    }

    // At x = 6 the last scenario has one feasible point, and the value falls from there like a square root.
    [Fact]
    public async Task A_smooth_stage_without_multipliers_at_the_start_gives_no_false_cut()
    {
        var model = Parse("lower: 0, upper: 10, start: 6", Box, "z - y", "(y - 1)^2 + z^2 <= x - d", "x + worst(q)");

        var result = await SolveAsync(model);

        Assert.Equal(SolveStatus.Optimal, result.Status);
        Assert.Equal(4.75, result.Objective, 1e-5);
    }

    [Fact]
    public async Task A_smooth_stage_with_a_flat_minimum_is_solved()
    {
        var result = await SolveAsync(Parse("lower: 1, upper: 2", "", "(y - d)^4 + z", "", "x + mean(q)"));

        Assert.Equal(1, result.Objective, 1e-9);
    }

    // The steps of the larger one go to the interior-point method.
    [Theory]
    [InlineData(200)]
    [InlineData(201)]
    public async Task A_large_quadratic_stage_is_solved_to_rounding(int size)
    {
        var model = Formats.ModelFiles.ModelFile.Parse($$"""
            variables:
              x: {lower: 0, upper: 4}
            scenarios:
              count: 2
              random:
                d: uniform(0, 1)
            recourse:
              q:
                variables:
                  y: {size: {{size}}, lower: 0}
                minimize: sum((y[i] - d)^2 for i in 1..100) + sum(i*y[i] for i in 101..{{size}})
                subject_to: ["sum(y) >= 100*(d + 2 - x)"]
            minimize: 100*x + mean(q)
            """, "m.yaml").Model;

        var result = await SolveAsync(model);

        // The second stage costs 100(2 − x)², so x is 1.5.
        Assert.Equal(SolveStatus.Optimal, result.Status);
        Assert.Equal(175, result.Objective, 1e-6 * 175);
    }

    [Fact]
    public async Task A_second_stage_can_be_limited_by_a_constraint()
    {
        var result = await SolveAsync(Parse(Box, Positive, "3*y + z", "y >= d - x", "x", "cvar(q, 0.5) <= 4"));

        Assert.Equal(SolveStatus.Optimal, result.Status);
        Assert.Equal(4, result.Objective, 1e-5);
    }

    [Theory]
    [InlineData("y + z")]
    [InlineData("y^2 + z")]
    [InlineData("exp(y) + z")]
    public async Task An_infeasible_problem_names_the_scenario_and_the_rows(string cost)
    {
        var result = await SolveAsync(Parse("lower: 0, upper: 5", "", cost, "y >= d; z <= 3; y <= x", "x + mean(q)"));

        Assert.Equal(SolveStatus.Infeasible, result.Status);
        Assert.Matches("'y >= d'.*'y <= x'.*scenario 3", result.Message);
        Assert.InRange(result.Violation, 1, 6);
        Assert.DoesNotContain("z <= 3", result.Message);
    }

    // Every x below −√6 is feasible.
    [Fact]
    public async Task Infeasibility_that_is_only_local_is_not_claimed_of_every_point()
    {
        var model = Parse("lower: -10, upper: 1, start: 0.5", Positive, "y + z", "x^2 >= d", "x + mean(q)");

        var result = await SolveAsync(model);

        Assert.Equal(SolveStatus.LocallyInfeasible, result.Status);
        Assert.StartsWith("No point found near the start", result.Message);
    }

    [Theory]
    [InlineData("(3 - d)*y + z")]
    [InlineData("(3 - d)*y + z^2")]
    [InlineData("(3 - d)*y + (y - z)^2")]
    [InlineData("(3 - d)*y + exp(z)")]
    [InlineData("(3 - d)*y + (y - z)^2 + (y - z)^4")]
    public async Task An_unbounded_second_stage_is_named_with_its_ray(string cost)
    {
        var result = await SolveAsync(Parse(Box, "", cost, "y >= x", "x + mean(q)"));

        Assert.Equal(SolveStatus.Unbounded, result.Status);
        Assert.Matches("scenario 3.*'y'", result.Message);
    }

    [Fact]
    public async Task Regularisation_does_not_hide_an_unbounded_second_stage()
    {
        var result = await SolveAsync(Parse("lower: 3, upper: 5", Positive, "(x - d)*y + z", "", "x + mean(q)"));

        Assert.Equal(SolveStatus.Unbounded, result.Status);
        Assert.Matches("scenario 3.*'y'", result.Message);
    }

    [Fact]
    public async Task An_unbounded_second_stage_in_a_constraint_is_reported_as_minus_infinity()
    {
        var result = await SolveAsync(Parse(Box, "", "(3 - d)*y + z", "y >= x", "-x", "mean(q) <= 1"));

        Assert.Equal((SolveStatus.Optimal, -10), (result.Status, result.Objective));
        Assert.Equal(double.NegativeInfinity, Assert.Single(result.Constraints).Value);
        Assert.Equal(double.NegativeInfinity, Assert.Single(result.Measures).Value);
    }

    [Fact]
    public async Task An_unbounded_scenario_outside_the_tail_does_no_harm()
    {
        var result = await SolveAsync(Parse("lower: 1, upper: 2", "", "(3 - d)*y + z", "y >= x", "x + worst(q)"));

        Assert.Equal((SolveStatus.Optimal, 3), (result.Status, result.Objective));
    }

    [Theory]
    [InlineData("z - y^2", "", "not convex")]
    [InlineData("y*z", "", "not convex")]
    [InlineData("(3 - d)*y^2 + z", "", "not convex in its own variables in scenario 3")]
    [InlineData("sqrt(y + 1) + z", "", "not convex")]
    [InlineData("y + z", "y^2 >= d", "not convex")]
    [InlineData("y + z", "y^2 == d", "an equality must be linear")]
    [InlineData("abs(y - d) + z", "", "not smooth")]
    public async Task A_second_stage_that_is_not_smooth_and_convex_is_refused(string cost, string rows, string cause)
    {
        var model = Parse(Box, Box, cost, rows, "x + mean(q)");

        var error = await Assert.ThrowsAsync<InputException>(() => SolveAsync(model));

        Assert.Contains(cause, error.Cause);
        Assert.Equal("m.yaml", error.Location?.File);
    }

    [Theory]
    [InlineData("lower: -10, upper: 10")]
    [InlineData("")]
    public async Task A_second_stage_that_is_convex_only_near_its_start_is_refused(string y)
    {
        var model = Parse(Box, y, "y^2 - y^4/10 + z", "", "x + mean(q)");

        var error = await Assert.ThrowsAsync<InputException>(() => SolveAsync(model));

        Assert.Contains("not convex in its own variables", error.Cause);
    }

    [Fact]
    public async Task A_second_stage_need_be_convex_only_where_it_is_feasible()
    {
        var model = Parse(Box, "lower: -10, upper: 10, start: 7", "y^3 + z", "y >= d", "x + mean(q)");

        var result = await SolveAsync(model);

        Assert.Equal(SolveStatus.Stationary, result.Status);
        Assert.Equal(75, result.Objective, 1e-5);
    }

    [Fact]
    public async Task Shared_bases_give_the_values_of_separate_solves()
    {
        var demand = Newsvendor.Stoch("INDEP UNIFORM\n B DEMAND 0 90");
        var model = Newsvendor.Read(stoch: demand, options: new() { Samples = 3000 });

        var bunched = await SolveAsync(model);
        var separate = await SolveAsync(model, scenariosPerBlock: 1);

        Assert.Equal(Newsvendor.Optimum(model), bunched.Objective, 1e-6 * 60);
        Assert.Equal(separate.Objective, bunched.Objective, 1e-6 * 60);
    }

    [Theory]
    [InlineData("mean(q)")]
    [InlineData("cvar(q, 0.8)")]
    [InlineData("dro_tv(q, 0.1)")]
    public async Task A_thinned_start_and_stored_cuts_leave_the_optimum_as_it_is(string measure)
    {
        var model = Formats.ModelFiles.ModelFile.Parse($$"""
            variables:
              stock: {size: 5, lower: 0}
            scenarios:
              count: 260
              random:
                need: {size: 6, distribution: "gamma(2, 10)"}
            recourse:
              q:
                variables:
                  y: {size: 30, lower: 0}
                minimize: sum((1 + abs(i - j))*y[6*(i - 1) + j] for i in 1..5 for j in 1..6)
                subject_to:
                  - sum(y[6*(i - 1) + j] for j in 1..6) <= stock[i] for i in 1..5
                  - sum(y[6*(i - 1) + j] for i in 1..5) >= need[j] for j in 1..6
            minimize: sum(i*stock[i]/4 for i in 1..5) + {{measure}}
            """, "m.yaml").Model;
        var stage = new StageFunction(model, model.SecondStages[0]);
        var optimum = Newsvendor.Optimum(model);

        var result = await SolveAsync(model);

        Assert.True(stage is { HasStoredCuts: true, CanBeThinned: true });
        Assert.Equal((SolveStatus.Optimal, 2), (result.Status, result.Iterations.Outer));
        Assert.Equal(optimum, result.Objective, 1e-6 * optimum);
        Assert.InRange(result.Bound!.Value, 0, optimum * (1 + 1e-9));
    }

    [Fact]
    public async Task A_second_stage_without_a_value_is_named_with_both_possible_causes()
    {
        var model = Parse(Box, Positive, "log(5 - d)*y + z", "y >= d - x; y <= 9", "x + mean(q)");

        var error = await Assert.ThrowsAsync<InputException>(() => SolveAsync(model));

        Assert.Matches("'q' is undefined at the start in scenario 3.*no solver could settle it", error.Cause);
    }

    [Fact]
    public async Task A_first_stage_that_gains_without_end_is_unbounded()
    {
        var result = await SolveAsync(Parse("", Positive, "y + z", "y >= d + x", "mean(q) - 2*x"));

        Assert.Equal(SolveStatus.Unbounded, result.Status);
    }

    [Fact]
    public void The_table_gives_each_scenario_its_cost_weight_and_decisions()
    {
        var model = Parse(Box, Positive, "3*y + z", "y >= d - x", "x + 0.25*mean(q) + 0.75*worst(q)");
        var table = new SecondStageTable(model);

        var numbers = table.Rows([new("x", false, [1.5])]).SelectMany(row => row.Values.Prepend(row.Probability));

        double[] expected =
        [
            1.0 / 3, 0, 1.0 / 12, 0, 0,
            1.0 / 3, 1.5, 1.0 / 12, 0.5, 0,
            1.0 / 3, 13.5, 10.0 / 12, 4.5, 0,
        ];
        Assert.Equal(["cost", "weight", "y", "z"], table.Columns);
        Assert.Equal(expected, numbers, (a, b) => Math.Abs(a - b) <= 1e-15 * a);
    }
}
