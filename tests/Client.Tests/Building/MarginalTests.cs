using static CompositeOpt.Functions;

namespace CompositeOpt.Client.Tests.Building;

/// <summary>Distributions, measures and bounds in C#, against the same in a model file.</summary>
public sealed class MarginalTests
{
    private static readonly Dictionary<string, Func<Expr, Marginal>> Inputs = new()
    {
        ["lognormal(mean=50, sd=10)"] = _ => Marginal.ByMoments(MarginalFamily.Lognormal, mean: 50, sd: 10),
        ["gumbel(mean=x, cov=0.15)"] = x => Marginal.ByMoments(MarginalFamily.Gumbel, x, cov: 0.15),
        ["normal(40 + x/4, 5)"] = x => Marginal.Normal(40 + (x / 4), 5),
        ["uniform(x, 60)"] = x => Marginal.Uniform(x, 60),
        ["gamma(9, x/10)"] = x => Marginal.Gamma(9, x / 10),
        ["student_t(6, 50, 2)"] = _ => Marginal.StudentT(6, 50, 2),
        ["bernoulli(0.9)"] = _ => Marginal.Bernoulli(0.9),
        ["{distribution: poisson(50), lower: 45}"] = _ => Marginal.Poisson(50).Truncated(upper: 99).Truncated(45),
    };

    public static TheoryData<string> Names => [.. Inputs.Keys];

    [Theory]
    [MemberData(nameof(Names))]
    public async Task A_built_model_has_the_optimum_of_its_file(string input)
    {
        var model = new ModelBuilder();
        model.Sample(50);
        var x = model.Variable("x", 1, 100);
        var demand = model.Random("demand", Inputs[input](x));
        var cost = model.SecondStage("cost", stage =>
        {
            var sold = stage.Variable("sold", lower: double.NegativeInfinity, upper: demand);
            stage.Minimize(-5 * sold);
            stage.SubjectTo(sold <= x);
        });
        model.Minimize((2 * x) + Entropic(cost, 0.01) + MeanSemideviation(cost, 0.5));
        var file = Problem.Parse($$"""
            variables: {x: {lower: 1, upper: 100} }
            scenarios:
              count: 50
              random:
                demand: {{input}}
            recourse:
              cost: {variables: {sold: {upper: demand} }, minimize: -5*sold, subject_to: [sold <= x]}
            minimize: 2*x + entropic(cost, 0.01) + mean_semideviation(cost, 0.5)
            """);
        await using var optimizer = new Optimizer();

        var built = await optimizer.SolveAsync(model.Build());
        var read = await optimizer.SolveAsync(file);

        Assert.True(built.IsSolved(), built.Message);
        Assert.Equal(read.Objective, built.Objective, 1e-6 * Math.Abs(read.Objective));
        Assert.Equal(read.Constraints.Count, built.Constraints.Count);
    }

    [Fact]
    public void A_fault_is_named_at_once()
    {
        var model = new ModelBuilder();
        var x = model.Variable("x");
        AssertRefused("either sd or cov", () => Marginal.ByMoments(MarginalFamily.Gamma, 5));
        AssertRefused("cannot depend on the variables", () => Marginal.ByMoments(MarginalFamily.Gamma, x, sd: 1));
        AssertRefused("cannot depend on the variables", () => Marginal.Normal(x, 1).Truncated(0));
        AssertRefused("another model", () => new ModelBuilder().Random("a", Marginal.Normal(x, 1)));
        AssertRefused("must be constants", () => model.Variable("y", 0, x));
        AssertRefused("from 0 to 1", () => MeanSemideviation(x, 2));
    }

    [Fact]
    public void An_explanation_shows_what_is_drawn()
    {
        var model = new ModelBuilder();
        model.Sample(50);
        model.Minimize(Mean(Pow(model.Variable("x") - model.Random("a", Marginal.Lognormal(5, 0.5)), 2)));
        Assert.Contains(
            "a is drawn from lognormal(mu=5, sigma=0.5): median 148.4, 90% from 65.21 to 337.8",
            model.Build().Explain().Sections.SelectMany(section => section.Lines));
    }

    private static void AssertRefused(string cause, Func<object> build) =>
        Assert.Contains(cause, Assert.Throws<InputException>(build).Cause, StringComparison.Ordinal);
}
