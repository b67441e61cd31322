using static CompositeOpt.Functions;

namespace CompositeOpt.Client.Tests.Building;

public sealed class CorrelationTests
{
    private readonly ModelBuilder model = new();
    private readonly Expr a;
    private readonly Expr b;

    public CorrelationTests()
    {
        model.Sample(100_000, seed: 3);
        a = model.Random("a", Marginal.Normal(0, 1));
        b = model.Random("b", Marginal.Normal(0, 2));
    }

    // The least-squares slope of b on a is their correlation times the ratio of their deviations.
    [Fact]
    public async Task Correlated_inputs_have_their_covariance_and_the_draws_of_a_model_file()
    {
        model.Correlate([a, b], Pair(0.6));
        model.Minimize(Mean(Pow(b - (model.Variable("slope") * a), 2)));
        var file = Problem.Parse("""
            variables: {slope: }
            scenarios:
              count: 100000
              seed: 3
              random: {a: "normal(0, 1)", b: "normal(0, 2)"}
              correlation: {of: [a, b], matrix: 0.6}
            minimize: mean((b - slope*a)^2)
            """);
        await using var optimizer = new Optimizer();

        var built = await optimizer.SolveAsync(model.Build());
        var read = await optimizer.SolveAsync(file);

        Assert.Equal(1.2, built.Variables[0].Values[0], 0.02);
        Assert.Equal(read.Objective, built.Objective, 1e-9);
    }

    [Fact]
    public void A_faulty_correlation_is_named()
    {
        AssertRefused("from -1 to 1", [a, b], Pair(1.5));
        AssertRefused("symmetric", [a, b], new[,] { { 1, 0.5 }, { 0.2, 1 } });
        AssertRefused("2 rows of 2 numbers", [a, b], new double[1, 4]);
        AssertRefused("different random inputs", [a, a], Pair(0.5));
        AssertRefused("no other expression", [a, 2 * b], Pair(0.5));
        model.Correlate([a, b], Pair(0.5));
        AssertRefused("a correlation already", [a, b], Pair(0.5));
    }

    private static double[,] Pair(double correlation) => new[,] { { 1, correlation }, { correlation, 1 } };

    private void AssertRefused(string cause, Expr[] inputs, double[,] matrix)
    {
        var fault = Assert.Throws<InputException>(() => model.Correlate(inputs, matrix));
        Assert.Contains(cause, fault.Cause, StringComparison.Ordinal);
    }
}
