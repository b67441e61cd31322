using CompositeOpt.Core.Loop;
using CompositeOpt.Core.Relaxations;
using CompositeOpt.Evaluation.Blocks.Queries;
using CompositeOpt.Evaluation.Kernels;
using CompositeOpt.Evaluation.Lifting;
using CompositeOpt.Evaluation.Tests.Oracle;
using CompositeOpt.Modeling.Problems;
using static CompositeOpt.Evaluation.Tests.Lifting.WideModels;

namespace CompositeOpt.Evaluation.Tests.Lifting;

/// <summary>Solves in which the master problem holds scenarios and second stages as they are.</summary>
public sealed class HeldModelTests
{
    private const string LeastCvar = "cvar(loss, 0.9)";

    private static readonly SolverOptions Held = new() { PrefersHolding = true };
    private static readonly SolverOptions ByCuts = new() { LowerModel = LowerModel.ThreeLayer };

    [Theory]
    [InlineData(LeastCvar, Budget)]
    [InlineData("0.3*cvar(loss, 0.95) + 0.7*mean(loss)", Budget)]
    [InlineData("mean(loss)", Budget, "cvar(loss, 0.9) <= 1.3")]
    [InlineData("mean(loss)", Budget, "bpf(loss - 1.4) <= 0.1")]
    [InlineData("mean(loss)", Budget, "loss <= 1.6")]
    [InlineData("worst(loss)", Budget)]
    [InlineData("dro_tv(loss, 0.2)", Budget)]
    [InlineData("mean(abs(loss - mean(loss)))", Budget)]
    [InlineData("mean(max(0.75*(loss - m), -0.25*(loss - m)))")]
    [InlineData("mean(w*pos(loss + 0.2))", Budget)]
    [InlineData("mean(pos(loss)/w) - mean(w*min(-loss, 0.5, 2 - m))", Budget)]
    [InlineData("mean(min(-loss, 0.5)*(0.2 - w)) - mean(pos(loss)/(0.2 - w))", Budget)]
    [InlineData("total(pos(1 + loss)) + 30*sum(x)")]
    [InlineData("mean(sum(3*pos(r - x)) + sum(x))")]
    [InlineData("cvar(sum(3*pos(r[j] - x[j]) for j in 1..4) + loss, 0.8)", Budget)]
    [InlineData("cvar(max(loss, 2*loss - 1, m*x[1]), 0.9)", Budget)]
    [InlineData("cvar(loss + 0.2*sum(abs(x - 0.03)), 0.9)", Budget)]
    [InlineData("cvar(loss, 0.9) + 0.2*sum(abs(x - 0.03)) + max(x)", Budget)]
    [InlineData("max(cvar(loss, 0.9), 2*cvar(loss, 0.5))", Budget)]
    [InlineData("mean(pos(loss + 0.5*cvar(loss, 0.8)))", Budget)]
    [InlineData("cvar(loss*mean(w) + mean(m)*x[2], 0.9)", Budget)]
    public async Task A_piecewise_linear_model_has_the_optimum_of_its_extensive_form(
        string objective, params string[] constraints)
    {
        var model = Portfolio(objective, constraints, scenarios: 300);
        await AssertHeldAsync(model, ExtensiveOptimum(model));
        await AssertHeldAsync(Weighted(model), ExtensiveOptimum(Weighted(model)));
    }

    [Theory]
    [InlineData("mean(q)", "20*sum(shed)")]
    [InlineData("0.5*mean(q) + 0.5*cvar(q, 0.7)", "20*sum(shed)")]
    [InlineData("worst(q)", "20*sum(shed)")]
    [InlineData("mean(q*price/20)", "20*sum(shed)")]
    [InlineData("dro_tv(q, 0.2)", "price*sum(shed)")]
    [InlineData("mean(q)/1e5", "3e6*sum(shed) + 1e5*sum(y)")]
    public async Task Second_stages_have_the_optimum_of_their_extensive_form(string measure, string cost)
    {
        var model = Reserves(measure, cost: cost);
        await AssertHeldAsync(model, ExtensiveOptimum(model));
        await AssertHeldAsync(Weighted(model), ExtensiveOptimum(Weighted(model)));
    }

    [Fact]
    public async Task Second_stages_that_begin_in_groups_are_split_until_they_are_exact()
    {
        var model = ModelText.Read("""
            variables: {x: {size: 40, lower: 0, upper: 1}}
            scenarios: {count: 130, random: {d: "uniform(2, 6)", output: {size: 40, distribution: "uniform(0, 2)"}}}
            recourse:
              q:
                variables: {bought: {lower: 0, upper: 1}, shed: {lower: 0}}
                minimize: 3*bought + 20*shed
                subject_to: [sum(output*x) + bought + shed >= d]
            minimize: 4*sum(x) + 0.5*mean(q) + 0.5*cvar(q, 0.9)
            """);
        var asked = await AssertHeldAsync(model, ExtensiveOptimum(model));
        Assert.Contains(asked, query => query is SidesQuery);
    }

    [Theory]
    [InlineData("mean(pos(1 + loss)) + 0.5*sum(x^2)")]
    [InlineData("mean(pos(loss)^2) + mean(loss)", Budget)]
    [InlineData("cvar(loss, 0.9) + variance(loss)", Budget)]
    [InlineData("cvar(loss, 0.9) + std(loss)", Budget)]
    [InlineData("cvar(loss, 0.9) + sum(exp(3*x))", Budget)]
    [InlineData(LeastCvar, Budget, "sum(x^2) <= 0.1")]
    public async Task A_curved_model_has_the_optimum_that_cuts_find(string objective, params string[] constraints) =>
        await AssertAsByCutsAsync(Portfolio(objective, constraints, bounds: "lower: 0, upper: 1"));

    [Theory]
    [InlineData("mean((loss - m)^2)")]
    [InlineData("mean((loss - m)^2) + 0.05*sum(abs(x))")]
    public Task The_curvature_of_a_quadratic_bounds_its_free_variables(string objective) =>
        AssertAsByCutsAsync(Portfolio(objective, [], bounds: "start: 0"));

    [Fact]
    public Task A_kink_that_cancels_a_smooth_slope_bounds_a_free_variable() =>
        AssertAsByCutsAsync(Portfolio("mean(log(1 + exp(loss - m))) + 0.002*sum(abs(x))", [], bounds: "start: 0"));

    [Fact]
    public async Task A_quadratic_that_falls_along_its_valley_is_not_called_solved()
    {
        const string Valley = "variables: {x: {size: 2}}\nminimize: 1e6*(x[1] - x[2])^2 + 1e-9*x[1]";
        Assert.NotEqual(SolveStatus.Optimal, (await Bench.SolveAsync(Valley, Held)).Status);
    }

    [Fact]
    public async Task A_Newton_step_that_leaves_a_domain_is_followed_by_cuts()
    {
        var model = Portfolio("worst(loss) + x[1] - 0.001*log(x[1])", [Budget], bounds: "lower: 0, start: 0.08");
        using var bench = new Bench(model);
        var result = await bench.SolveAsync(Held);
        Assert.True(result.Status == SolveStatus.Optimal, result.Message);
        Property.AssertClose((await bench.SolveAsync(ByCuts)).Objective, result.Objective, 2e-6);
    }

    [Fact]
    public Task A_quadratic_second_stage_has_the_optimum_that_cuts_find() =>
        AssertAsByCutsAsync(Reserves("mean(q)", scenarios: 4, cost: "20*sum(shed) + 0.3*sum(y^2)"));

    [Theory]
    [InlineData(2 * WorkingColumns.Spare, "lower: 0")]
    [InlineData((2 * WorkingColumns.Spare) + 1, "lower: 0")]
    [InlineData(250, "lower: 0, upper: 0.005")]
    [InlineData(250, "lower: 0.001")]
    [InlineData(32, "start: 0")]
    public async Task Variables_that_rest_are_priced_and_free_ones_are_bounded(int assets, string bounds)
    {
        var model = Portfolio(LeastCvar, [Budget], assets, scenarios: 300, bounds);
        await AssertHeldAsync(model, ExtensiveOptimum(model));
    }

    [Theory]
    [InlineData(31, 300, false)]
    [InlineData(32, 300, false)]
    [InlineData(100, 300, true)]
    public async Task Few_decisions_are_left_to_cuts_with_the_same_optimum(int assets, int scenarios, bool isHeld)
    {
        var model = Portfolio(LeastCvar, [Budget], assets, scenarios);
        using var bench = new Bench(model);
        Assert.Equal(isHeld, HoldingChoice.Of(bench.Form, new SolverOptions()).Holds);
        Property.AssertClose(ExtensiveOptimum(model), (await bench.SolveAsync()).Objective, 1e-6);
    }

    [Theory]
    [InlineData(100, 5_000, true)]
    [InlineData(100, 100_000, false)]
    [InlineData(500, 100_000, true)]
    [InlineData(500, 10_000_000, false)]
    public void A_huge_tail_is_left_to_cuts_unless_the_decisions_are_many(int assets, int scenarios, bool isHeld)
    {
        using var bench = new Bench(Portfolio("cvar(loss, 0.95)", [Budget], assets, scenarios));
        Assert.Equal(isHeld, HoldingChoice.Of(bench.Form, new SolverOptions()).Holds);
    }

    [Theory]
    [InlineData("dro_kl(loss, 0.1)", "dro_kl is not piecewise linear")]
    [InlineData("cvar(exp(loss), 0.9)", "not affine")]
    [InlineData("cvar(loss, 0.9) - sum(x^2)", "not proved convex")]
    [InlineData("cvar(pos(loss)^2, 0.9)", "quadratic")]
    public void A_model_that_cannot_be_held_is_told_why(string objective, string reason)
    {
        using var bench = new Bench(Portfolio(objective, [Budget]));
        var choice = HoldingChoice.Of(bench.Form, Held);
        Assert.False(choice.Holds);
        Assert.Contains(reason, choice.Reason, StringComparison.Ordinal);
    }

    [Fact]
    public async Task A_limit_that_no_portfolio_meets_is_proved_infeasible_and_one_just_above_is_met()
    {
        var least = ExtensiveOptimum(Portfolio(LeastCvar, [Budget]));
        Model Limited(double limit) =>
            Portfolio("mean(loss)", [Budget, FormattableString.Invariant($"{LeastCvar} <= {limit}")]);
        using var bench = new Bench(Limited(least - 1e-4));
        Assert.Equal(SolveStatus.Infeasible, (await bench.SolveAsync(Held)).Status);
        await AssertHeldAsync(Limited(least + 1e-4), ExtensiveOptimum(Limited(least + 1e-4)));
    }

    [Fact]
    public async Task Contradicting_rows_and_an_unbounded_objective_get_their_verdicts()
    {
        using var infeasible = new Bench(Portfolio(LeastCvar, [Budget, "x[1] + x[2] >= 2"]));
        var result = await infeasible.SolveAsync(Held);
        Assert.Equal(SolveStatus.Infeasible, result.Status);
        Assert.Contains("x[1] + x[2] >= 2", result.Message, StringComparison.Ordinal);

        using var unbounded = new Bench(Portfolio("cvar(loss, 0.9) - 9*x[1]", []));
        Assert.Equal(SolveStatus.Unbounded, (await unbounded.SolveAsync(Held)).Status);
    }

    [Fact]
    public async Task A_multiplier_is_the_rate_at_which_the_optimum_follows_its_limit()
    {
        const double Limit = 1.3, Step = 1e-5;
        Model Limited(double limit) =>
            Portfolio("mean(loss)", [Budget, FormattableString.Invariant($"{LeastCvar} <= {limit}")]);
        var rate = (ExtensiveOptimum(Limited(Limit + Step)) - ExtensiveOptimum(Limited(Limit))) / Step;
        using var bench = new Bench(Limited(Limit));
        Property.AssertClose(rate, (await bench.SolveAsync(Held)).Constraints[1].Multiplier!.Value, 1e-3);
    }

    [Fact]
    public async Task Any_blocks_and_a_resumption_from_any_round_give_the_same_bits_and_few_scenarios_travel()
    {
        const int Assets = 200, Scenarios = (2 * Chunk.Capacity) + 100;
        var model = Portfolio("cvar(loss, 0.98)", [Budget], Assets, Scenarios);
        List<byte[]> checkpoints = [];
        Task Keep(Func<byte[]> write)
        {
            checkpoints.Add(write());
            return Task.CompletedTask;
        }

        using Bench whole = new(model, blockSize: 4 * Chunk.Capacity), split = new(model, blockSize: Chunk.Capacity);
        var expected = await whole.SolveAsync(hooks: new SolveHooks { OnCheckpoint = Keep });
        Assert.Equal(SolveStatus.Optimal, expected.Status);
        Assert.InRange(whole.Asked.Sum(asked => asked.Numbers), 1, Assets * Scenarios / 2);
        foreach (var resume in (byte[]?[])[null, checkpoints[0], checkpoints[^1]])
        {
            var found = await split.SolveAsync(hooks: new SolveHooks { Resume = resume });
            Assert.Equal(expected.Variables[0].Values, found.Variables[0].Values);
            Assert.Equal((expected.Iterations, expected.Evaluations), (found.Iterations, found.Evaluations));
        }
    }

    [Fact]
    public async Task An_iteration_limit_gives_a_feasible_point_and_a_true_bound()
    {
        var model = Portfolio(LeastCvar, [Budget]);
        using var bench = new Bench(model);
        var result = await bench.SolveAsync(Held with { IterationLimit = 2 });
        Assert.Equal(SolveStatus.Limit, result.Status);
        Assert.InRange(result.Violation, 0, 1e-9);
        Assert.InRange(ExtensiveOptimum(model), result.Bound!.Value, result.Objective);
    }

    private static async Task AssertAsByCutsAsync(Model model)
    {
        using var bench = new Bench(model);
        var expected = await bench.SolveAsync(ByCuts);
        Assert.Equal(SolveStatus.Optimal, expected.Status);
        await AssertHeldAsync(model, expected.Objective);
    }

    /// <summary>Checks the optimum, and that it was reached without falling back on cuts.</summary>
    private static async Task<List<BlockQuery>> AssertHeldAsync(Model model, double optimum)
    {
        using var bench = new Bench(model);
        List<Iteration> iterations = [];
        var result = await bench.SolveAsync(Held, new SolveHooks { OnIteration = iterations.Add });
        Assert.True(result.Status == SolveStatus.Optimal, result.Message);
        Property.AssertClose(optimum, result.Objective, 2e-6);
        Assert.InRange(iterations.Count, 1, 20);
        Assert.All(iterations, iteration => Assert.Equal(double.PositiveInfinity, iteration.Proximity));
        Assert.Equal(iterations.Count, result.Evaluations);
        return bench.Asked.ConvertAll(asked => asked.Query);
    }
}
