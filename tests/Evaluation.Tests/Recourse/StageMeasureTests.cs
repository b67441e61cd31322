using CompositeOpt.Evaluation.Recourse;
using CompositeOpt.Evaluation.Tests.Oracle;
using static CompositeOpt.Evaluation.Tests.Nonconvex.SmallModels;

namespace CompositeOpt.Evaluation.Tests.Recourse;

/// <summary>A measure of a second stage, against that of the formula which its value has.</summary>
public sealed class StageMeasureTests
{
    private const string Shop = """
        variables:
          stock: {lower: 1, upper: 200}
        scenarios: {count: 300, random: {demand: "gamma(9, 10)"}}
        recourse:
          sales:
            variables: {sold: {lower: 0, upper: demand}}
            maximize: 5*sold
            subject_to: [sold <= stock]
        define:
          formula: 5*min(stock, demand)

        """;

    [Theory]
    [InlineData("entropic(-sales, 0.01)", "entropic(-formula, 0.01)")]
    [InlineData("log(mean(exp(-0.01*sales)))/0.01", "entropic(-formula, 0.01)")]
    [InlineData("log(mean(exp(-50*sales)))/50", "entropic(-formula, 50)")]
    [InlineData("-entropic(sales, -0.01)", "log(mean(exp(-0.01*formula)))/0.01")]
    [InlineData("mean_semideviation(-sales, 0.8)", "mean_semideviation(-formula, 0.8)")]
    public async Task A_convex_measure_is_proved_optimal_in_a_few_steps(string ofStage, string ofFormula)
    {
        var expected = await Bench.SolveAsync($"{Shop}minimize: 2*stock + {ofFormula}");
        var text = $"{Shop}minimize: 2*stock + {ofStage}";
        var result = await AssertSolvedAsync(expected.Objective, text, 1e-5);

        Assert.Equal(SolveStatus.Optimal, result.Status);
        Assert.InRange(result.Iterations.Serious + result.Iterations.Null, 1, 60);
        var model = ModelText.Read(text);
        var pricing = StageFunction.PricingOf(model, [.. result.Variables[0].Values], new ParallelOptions());
        Property.AssertClose(result.Objective, pricing.Estimate(model.Objective, null, withInterval: true).Value, 1e-9);
    }

    [Fact]
    public async Task The_report_gives_the_semideviation_as_one_measure()
    {
        var result = await Bench.SolveAsync($"{Shop}minimize: 2*stock + mean_semideviation(-sales, 0.8)");
        var measure = Assert.Single(result.Measures);
        Property.AssertClose(result.Objective - (2 * result.Variables[0].Values[0]), measure.Value, 1e-9);
    }

    [Fact]
    public void A_spread_that_is_not_monotone_is_told_of_those_that_are()
    {
        var error = Assert.Throws<InputException>(() => new Bench($"{Shop}minimize: std(sales)"));
        Assert.Contains("use mean_semideviation", error.Cause, StringComparison.Ordinal);
    }
}
