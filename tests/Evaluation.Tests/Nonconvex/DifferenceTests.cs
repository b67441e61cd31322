using CompositeOpt.Core.Dc;
using CompositeOpt.Core.Loop;
using CompositeOpt.Evaluation.Tests.Oracle;
using static CompositeOpt.Evaluation.Tests.Nonconvex.SmallModels;

namespace CompositeOpt.Evaluation.Tests.Nonconvex;

public sealed class DifferenceTests
{
    [Theory]
    [InlineData(-1, "3, 1", "dc(sum(x^2), 2*max(abs(x)))", "")]
    [InlineData(-1, "3, 1", "-dc(2*max(abs(x)), sum(x^2))", "")]
    [InlineData(1, "3, 1", "sum(x^2)", "dc(1, max(abs(x))) <= 0")]
    [InlineData(0, "3", "abs(dc(x[1]^2, 4*abs(x[1]) + 1))", "")]
    [InlineData(0, "3", "(dc(x[1]^2, 2*abs(x[1])) - 8)^2", "")]
    [InlineData(4, "3", "x[1]^2", "dc(x[1]^2, abs(x[1])) == 2")]
    [InlineData(1.51, "0, 0", "(x[1] - 5)^2 + (x[2] - 0.1)^2 + sum(mcp(abs(x), 1, 3))", "")]
    [InlineData(2.36, "0, 0", "(x[1] - 5)^2 + (x[2] - 0.1)^2 + sum(scad(abs(x), 1, 3.7))", "")]
    [InlineData(0.7556471805599453, "0", "(x[1] - 1.25)^2 + log_penalty(abs(x[1]), 1)", "")]
    public Task Differences_reach_their_known_minima(
        double expected, string start, string objective, string constraints) =>
        AssertSolvedAsync(expected, Of(start, objective, constraints));

    [Fact]
    public Task A_point_that_is_critical_for_one_subgradient_only_is_left() =>
        AssertSolvedAsync(-0.25, Of("0", "dc(x[1]^2 + x[1], max(x[1], 0))"));

    [Theory]
    [InlineData("dc(sum(x^4) + abs(x[1] - x[2]), 3*norm2(x[1] - 1, x[2]) + max(x))", "")]
    [InlineData("cvar(dc((x[1] - a)^2 + x[2]^2, abs(x[1] + a*x[2])), 0.8)", "")]
    [InlineData("dc(sum(x^2), mean(abs(x[1] - a*x[2])) + mean(a))", "dc(x[2]^2, abs(x[1])) <= 0.5")]
    [InlineData("sum((x - 2)^2) + 2*dist2(sphere(x, 0, 1)) + dist2(complementary(x[1], x[2]))", "x[1]^2 <= 1")]
    public async Task Every_step_descends_and_the_last_meets_both_tests(string objective, string constraints)
    {
        using var bench = new Bench(Of("0.5, -3", objective, constraints, Sample));
        List<DcStep> steps = [];
        var result = await bench.SolveAsync(hooks: new SolveHooks { OnDcStep = steps.Add });

        Assert.Equal(SolveStatus.Stationary, result.Status);
        Assert.InRange(steps.Count, 2, 200);
        Assert.All(steps, step =>
        {
            Assert.InRange(step.PredictedDecrease, -1e-7, step.Before - step.After + 1e-10);
            Assert.InRange(step.LinearisationError, -1e-10, double.MaxValue);
        });
        Assert.InRange(
            Math.Max(steps[^1].PredictedDecrease, steps[^1].LinearisationError),
            -1e-7,
            1e-7 * Math.Abs(result.Objective));
    }

    [Theory]
    [InlineData("dc(x[1]^2, -exp(x[1]))", "the second part of 'dc(x[1]^2, -exp(x[1]))' is declared convex, but is not")]
    [InlineData("dc(log(1 + x[1]^2), 0.01*abs(x[1]))", "the first part of")]
    [InlineData("mean(dc(x[1]^2, -a*exp(x[1])))", "above its chord in scenario")]
    [InlineData("dc(x[1]^2, mean(-a*exp(x[1])))", "falls below its own linearisation")]
    [InlineData("dc(x[1]^2, cvar(a*x[1], 0.9))", "may stand only where a larger value is worse")]
    [InlineData("mcp(x[1], 1, 3)", "needs an argument that is convex and never negative")]
    [InlineData("scad(abs(x[1]), 1, 1)", "a must be above 1")]
    public async Task A_false_claim_is_reported_with_its_place(string objective, string complaint)
    {
        var error = await Assert.ThrowsAsync<InputException>(() => Bench.SolveAsync(Of("8", objective, rest: Sample)));
        Assert.Contains(complaint, error.Message);
        Assert.Equal(4, error.Location?.Line);
    }

    [Fact]
    public async Task Cut_sets_as_differences_need_no_smoothing_and_give_the_same_design()
    {
        const string Limit = "bpf(max(min(a - x[1], 2*a - 3 - x[2]), a - 2*x[2])) <= 0.1";
        var smoothed = await Bench.SolveAsync(Of("5, 1", "x[1] + 3*x[2]", $"{Limit}; x >= 0", Sample));
        const string AsDifferences = Sample + "options: {cut_sets: dc}\n";
        using var bench = new Bench(Of("5, 1", "x[1] + 3*x[2]", $"{Limit}; x >= 0", AsDifferences));
        var (steps, smoothing) = (0, 0.0);
        var result = await bench.SolveAsync(
            hooks: new() { OnDcStep = _ => steps++, OnIteration = step => smoothing += step.Smoothing });

        Assert.Equal((SolveStatus.Stationary, 0), (result.Status, smoothing));
        Assert.InRange(steps, 1, 50);
        Assert.Equal(smoothed.Objective, result.Objective, 1e-5);
    }
}
