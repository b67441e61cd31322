using CompositeOpt.Evaluation.Tests.Oracle;
using static System.FormattableString;

namespace CompositeOpt.Evaluation.Tests.Nonconvex;

/// <summary>Ratios of measures, against the convex programs of Charnes and Cooper (1962).</summary>
public sealed class RatioTests
{
    private const string Budget = "\nsubject_to: [sum(x) == 1]";

    [Theory]
    [InlineData(3, "gain")]
    [InlineData(30, "gain")]
    [InlineData(3, "sale")]
    public async Task Return_over_cvar_is_that_of_the_least_cvar_at_a_unit_return(int assets, string gain)
    {
        var market = Market(assets);
        var best = await BestRatioAsync(market);
        var result = await SmallModels.AssertSolvedAsync(
            best, $"{market}maximize: mean({gain})/cvar(-{gain}, 0.8){Budget}", 1e-5);
        Assert.InRange(result.Iterations.Serious + result.Iterations.Null, 1, 40 * assets);
        await SmallModels.AssertSolvedAsync(
            1 / best, $"{market}minimize: cvar(-{gain}, 0.8)/mean({gain}){Budget}", 1e-5);
    }

    [Theory]
    [InlineData("gain")]
    [InlineData("sale")]
    public async Task A_solve_may_start_where_the_return_is_negative(string gain)
    {
        var market = Market(3, firstMean: -0.2, start: "[1, 0, 0]");
        await SmallModels.AssertSolvedAsync(
            await BestRatioAsync(market), $"{market}maximize: mean({gain})/cvar(-{gain}, 0.8){Budget}", 1e-5);
    }

    [Fact]
    public async Task A_ratio_may_be_limited_in_a_constraint()
    {
        var market = Market(3);
        var least = 0.9 * await BestRatioAsync(market);
        string With(string limit) => $"{market}maximize: mean(gain)\nsubject_to: [sum(x) == 1, '{limit}']";
        var convex = await Bench.SolveAsync(With(Invariant($"mean(gain) >= {least}*cvar(-gain, 0.8)")));
        await SmallModels.AssertSolvedAsync(
            convex.Objective, With(Invariant($"mean(gain)/cvar(-gain, 0.8) >= {least}")), 1e-5);
    }

    [Theory]
    [InlineData("minimize: mean(gain)/cvar(-gain, 0.8)", "where more risk is better")]
    [InlineData("maximize: (mean(gain) - 1)/cvar(-gain, 0.8)", "keeps it positive")]
    [InlineData("minimize: 1/cvar(-gain, 0.8)", "here a larger value is better")]
    [InlineData("minimize: (mean(gain)/cvar(-gain, 0.8) - 1)^2", "better or worse")]
    [InlineData("maximize: mean(gain/cvar(-gain, 0.8))", "better or worse")]
    public async Task A_ratio_that_rewards_risk_gets_no_verdict(string objective, string cause)
    {
        var error = await Assert.ThrowsAsync<InputException>(() => Bench.SolveAsync(Market(3) + objective + Budget));
        Assert.Contains(cause, error.Cause, StringComparison.Ordinal);
    }

    [Fact]
    public async Task A_risk_that_can_vanish_is_named_as_the_cause()
    {
        var market = Market(3, start: "[0, 0, 1]");
        var result = await Bench.SolveAsync($"{market}maximize: mean(gain)/(cvar(-gain, 0.8) - 1){Budget}");
        Assert.False(result.Status.IsSolved(), result.Message);
        Assert.Contains("grows without limit", result.Message, StringComparison.Ordinal);
    }

    private static async Task<double> BestRatioAsync(string market)
    {
        var least = await Bench.SolveAsync($"{market}minimize: cvar(-gain, 0.8)\nsubject_to: [mean(gain) == 1]");
        Assert.Equal(SolveStatus.Optimal, least.Status);
        return 1 / least.Objective;
    }

    // The second stage sale is worth just the gain.
    private static string Market(int assets, double firstMean = 0.1, string start = "1") => Invariant($$"""
        variables:
          x: {size: {{assets}}, lower: 0, upper: 1000, start: {{start}} }
        define:
          means: "[{{firstMean}}*max(2 - i, 0) + 0.3*(i - 1)/{{assets}} for i in 1..{{assets}}]"
          gain: sum(r*x)
        scenarios:
          count: 300
          random:
            r: {size: {{assets}}, distribution: "normal(means, 1 + means)"}
        recourse:
          sale: {variables: {y: {upper: gain} }, maximize: y}

        """);
}
