using CompositeOpt.Formats.Storage;
using CompositeOpt.Modeling.Expressions;
using CompositeOpt.Modeling.Problems;
using CompositeOpt.Modeling.Scenarios;
using static CompositeOpt.Tests.ModelText;

namespace CompositeOpt.Formats.Tests.ModelFiles;

public sealed class DistributionCallTests
{
    [Theory]
    [InlineData("normal(mean=5, cov=0.2)", 5, 1)]
    [InlineData("normal(-5, sd=2)", -5, 2)]
    [InlineData("lognormal(mean=5, sd=0.5)", 5, 0.5)]
    [InlineData("lognormal(cov=0.8, mean=5)", 5, 4)]
    [InlineData("uniform(mean=0, sd=2)", 0, 2)]
    [InlineData("uniform(b=12, a=0)", 6, 3.4641016)]
    [InlineData("gumbel(mean=40, cov=0.15)", 40, 6)]
    [InlineData("weibull(mean=9, sd=12)", 9, 12)]
    [InlineData("weibull(mean=300, cov=0.001)", 300, 0.3)]
    [InlineData("gamma(mean=90, sd=30)", 90, 30)]
    [InlineData("beta(mean=0.3, sd=0.1)", 0.3, 0.1)]
    [InlineData("exponential(mean=4)", 4, 4)]
    [InlineData("student_t(6, 20, 2)", 20, 2.4494897)]
    [InlineData("{distribution: 'normal(0, 1)', lower: 0}", 0.79788456, 0.60281027)]
    public void An_input_has_the_moments_that_were_given(string input, double mean, double sd)
    {
        // The trapezoidal rule over normal scores, which converges fast for a smooth quantile function.
        double[] scores = [.. Enumerable.Range(-128, 256).Select(k => k / 16.0)];
        double[] values = [.. scores];
        ((SampledScenarios)With(input).Scenarios!).Inputs[0].Distribution.FromNormal(values);
        var weights = Array.ConvertAll(scores, z => Math.Exp(-z * z / 2));
        double Expect(Func<double, double> of) => values.Zip(weights, (v, w) => w * of(v)).Sum() / weights.Sum();

        Assert.Equal(mean, Expect(v => v), 1e-6 * sd);
        Assert.Equal(sd, Math.Sqrt(Expect(v => (v - mean) * (v - mean))), 1e-6 * sd);
    }

    [Theory]
    [InlineData("normal(d, 0.3)")]
    [InlineData("normal(mean=d, cov=d/10)")]
    [InlineData("lognormal(d, d/9)")]
    [InlineData("lognormal(mean=d, cov=0.1)")]
    [InlineData("lognormal(mean=d, sd=1)")]
    [InlineData("lognormal(mean=7, cov=d)")]
    [InlineData("uniform(d, d^2)")]
    [InlineData("uniform(mean=d, sd=d/2)")]
    [InlineData("exponential(d)")]
    [InlineData("exponential(mean=d)")]
    [InlineData("weibull(2, d)")]
    [InlineData("weibull(d, 2*d)")]
    [InlineData("weibull(mean=d, cov=0.4)")]
    [InlineData("gumbel(d, 1/d)")]
    [InlineData("gumbel(mean=d, sd=2)")]
    [InlineData("gamma(2, d)")]
    [InlineData("gamma(mean=d, cov=0.5)")]
    [InlineData("student_t(4, d, d)")]
    public void A_parameter_that_is_a_variable_gives_the_draws_of_its_value(string input)
    {
        var constant = Outcomes(Read(Text(input).Replace("  d: {lower: 2, upper: 9}", "parameters: {d: 3}")), 0);
        var varying = Outcomes(With(input), 0, 3);
        Assert.Equal(constant, varying, (a, b) => Math.Abs(a - b) <= 1e-12 * Math.Max(Math.Abs(a), 1));
    }

    [Theory]
    [InlineData("normal(x, d)", "")]
    [InlineData("normal(d, x)", "sd of z >= 0")]
    [InlineData("lognormal(mean=d - 3, cov=0.1)", "the mean of z >= 0")]
    [InlineData("uniform(d, 5)", "b - a of z >= 0")]
    public void A_parameter_is_kept_allowed_unless_the_bounds_see_to_it(string input, string constraints) =>
        Assert.Equal(constraints, string.Join(", ", With(input).Constraints.Select(row => row.Origin.Text)));

    [Fact]
    public void Each_entry_of_a_vector_may_have_its_own_limits()
    {
        var model = With("{size: 2, distribution: 'normal(mean=[0, 10], sd=4)', lower: [-1, -inf], upper: 11}");
        Assert.Equal(new Interval(-1, 11), model.Scenarios!.Range(0));
        Assert.Equal(new Interval(double.NegativeInfinity, 11), model.Scenarios.Range(1));
    }

    [Fact]
    public void Inputs_that_move_with_the_variables_can_be_correlated()
    {
        const string Correlation = "\n  correlation: {of: [z], matrix: 1}";
        var model = With("{size: 2, distribution: 'normal(d, [1, -2]^2)'}" + Correlation);
        Assert.Equal(["z[1]", "z[2]"], ((SampledScenarios)model.Scenarios!).Correlation!.Columns);
        Assert.Equal(["draw(z[1])", "draw(z[2])"], model.Scenarios.Columns);
    }

    [Theory]
    [InlineData("{distribution: 'student_t(3, 0, 1)', upper: 2}")]
    [InlineData("{distribution: 'discrete([1, 2, 3], [0.2, 0.3, 0.5])', lower: 2}")]
    [InlineData("poisson(4)")]
    [InlineData("bernoulli(0.5)")]
    [InlineData("lognormal(mean=d, sd=1)")]
    public void A_stored_model_draws_the_same(string input)
    {
        var model = With(input);
        var stored = ModelFormat.Read(ModelFormat.Write(model), _ => []);
        Assert.Equal(Outcomes(model, 0, 3), Outcomes(stored, 0, 3));
    }

    [Fact]
    public void A_table_cannot_replace_an_input_that_moves_with_the_variables()
    {
        var table = Path.GetTempFileName();
        File.WriteAllText(table, "z\n1\n2\n");
        var replaced = Read(Text("normal(1, 1)"), new() { DataFile = table });
        var error = Assert.Throws<InputException>(() => Read(Text("normal(d, 1)"), new() { DataFile = table }));
        File.Delete(table);

        Assert.Equal(2, replaced.Scenarios!.Count);
        Assert.Contains("z depends on the variables", error.Cause, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("§lognormal(5, sd=1)", "lognormal(mu, sigma) or lognormal(mean=..., sd=...) or")]
    [InlineData("§lognormal(mean=5, mean=1)", "wrong arguments")]
    [InlineData("§lognormal(mean=5, sd=1, cov=0.2)", "wrong arguments")]
    [InlineData("§triangular(mean=5, sd=1)", "write triangular(low, mode, high)")]
    [InlineData("§lognormal(mean=-5, sd=1)", "the mean must be positive")]
    [InlineData("§normal(mean=0, cov=1)", "the mean must be positive")]
    [InlineData("§gumbel(mean=5, sd=-1)", "sd must be 0 or more")]
    [InlineData("§gamma(mean=5, sd=0)", "these moments would need")]
    [InlineData("§beta(mean=0.5, sd=0.6)", "these moments would need")]
    [InlineData("§weibull(mean=5, cov=0)", "from 0.0001 to 100")]
    [InlineData("§normal(d, -1)", "sd must be 0 or more")]
    [InlineData("§normal(d, inf)", "finite")]
    [InlineData("§gamma(d, 1)", "the shape of gamma cannot depend on the variables")]
    [InlineData("§weibull(mean=d, sd=1)", "cannot depend on the variables")]
    [InlineData("§beta(mean=1/d, cov=0.1)", "cannot depend on the variables")]
    [InlineData("§poisson(d)", "cannot depend on the variables")]
    [InlineData("§poisson(-1)", "from 0 to 1e7")]
    [InlineData("§bernoulli(30)", "from 0 to 1")]
    [InlineData("§student_t(0, 0, 1)", "df must be")]
    [InlineData("{distribution: §exponential(d), upper: 5}", "truncated distribution cannot depend")]
    [InlineData("{distribution: exponential(1), upper: §d}", "must be a constant")]
    [InlineData("{distribution: §exponential(1), lower: 5, upper: 4}", "cross")]
    [InlineData("{distribution: §exponential(1), upper: -1}", "the probability from")]
    [InlineData("{distribution: §exponential(1), lower: 30}", "below 1e-10")]
    [InlineData("{distribution: §poisson(1), lower: 1.2, upper: 1.8}", "below 1e-10")]
    [InlineData("{size: 2, distribution: §exponential(1), lower: [1, 2, 3]}", "as long as")]
    public void A_fault_is_reported_where_it_stands(string input, string cause) => AssertRefused(Text(input), cause);

    private static string Text(string input) => $$"""
        minimize: mean(sum(z))
        variables:
          x:
          d: {lower: 2, upper: 9}
        scenarios:
          count: 20
          random:
            z: {{input}}
        """;

    private static Model With(string input) => Read(Text(input));

    /// <summary>The one input in each scenario, where the variables have the given values.</summary>
    private static double[] Outcomes(Model model, params double[] point)
    {
        var draws = new double[model.Scenarios!.Count];
        model.Scenarios.Fill(new(0, draws.Length), draws, draws.Length);
        return Array.ConvertAll(draws, draw =>
        {
            var graph = new Graph();
            Node? Drawn(Node node, Node[] _) => node.Operation == Leaf.Column ? graph.Constant(draw) : null;
            return ValueAt(graph.Import([model.Objective[0]], Drawn)[0], point);
        });
    }
}
