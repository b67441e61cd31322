using System.Numerics;
using CompositeOpt.Modeling.Scenarios;
using CompositeOpt.Modeling.Scenarios.Sampling;
using MathNet.Numerics.Distributions;
using MathNet.Numerics.Statistics;
using Correlation = CompositeOpt.Modeling.Scenarios.Sampling.Correlation;
using DistributionFamilies = CompositeOpt.Modeling.Scenarios.Sampling.Distributions.DistributionFamilies;

namespace CompositeOpt.Modeling.Tests.Scenarios.Sampling;

public class SamplingTests
{
    public static TheoryData<string, double[]> Continuous => new()
    {
        { "normal", [3, 2] }, { "lognormal", [1, 0.5] }, { "uniform", [-1, 4] },
        { "exponential", [0.25] }, { "weibull", [0.7, 40] }, { "gumbel", [190, 15] },
        { "gamma", [0.2, 3] }, { "gamma", [2, 3] }, { "gamma", [500, 0.1] },
        { "beta", [0.5, 0.9] }, { "beta", [2, 5] }, { "beta", [300, 1] },
        { "triangular", [1, 2, 6] }, { "triangular", [0, 0, 1] },
        { "student_t", [0.5, 0, 1] }, { "student_t", [6, 20, 2] }, { "student_t", [3000, 0, 1] },
        { "truncated normal", [10, 4, 5, 16] }, { "truncated gumbel", [0, 1, double.NegativeInfinity, 2] },
    };

    [Theory]
    [MemberData(nameof(Continuous))]
    public void Quantiles_invert_the_distribution_function_far_into_the_tails(string name, double[] numbers)
    {
        double[] levels = [.. Enumerable.Range(0, 64 * Vector<double>.Count).Select(i =>
            1 / (1 + Math.Exp(16 - (i / 2.0 / Vector<double>.Count))))];
        double[] quantiles = [.. levels];
        DistributionFamilies.Create(name, numbers).FromUniform(quantiles);
        foreach (var (p, x) in levels.Zip(quantiles).Where(pair => Math.Abs(pair.Second) > 1e-14))
            Assert.Equal(p, Cdf(name, numbers, x), 2e-7 * Math.Min(p, 1 - p));
    }

    [Theory]
    [InlineData(1e-16)]
    [InlineData(1e-12)]
    [InlineData(0.01)]
    [InlineData(0.3)]
    public void The_normal_quantile_is_right_to_rounding(double p)
    {
        double[] values = [.. Enumerable.Repeat(p, Vector<double>.Count)];
        StandardNormal.Quantiles(values);
        Assert.Equal(Normal.InvCDF(0, 1, p), values[0], 1e-14);
    }

    [Theory]
    [InlineData("gamma", new[] { 1e-6, 1 })]
    [InlineData("gamma", new[] { 1e9, 1 })]
    [InlineData("beta", new[] { 1e-6, 1e-6 })]
    [InlineData("beta", new[] { 1e-6, 1e9 })]
    [InlineData("beta", new[] { 1e9, 1e9 })]
    [InlineData("student_t", new[] { 0.1, 0, 1e-200 })]
    [InlineData("student_t", new[] { 1e9, 0, 1 })]
    [InlineData("truncated normal", new[] { 0.0, 1, 6, 7 })]
    [InlineData("truncated normal", new[] { 0.0, 1, -7, -6 })]
    public void Extreme_shapes_give_ordered_draws_within_the_support(string name, double[] numbers)
    {
        var distribution = DistributionFamilies.Create(name, numbers);
        double[] values = [Math.Pow(2, -53), 1e-9, 0.01, 0.4, 0.6, 0.99, 1 - 1e-9, 1 - Math.Pow(2, -53)];
        distribution.FromUniform(values);
        Assert.Equal(values.Order(), values);
        var support = distribution.Support;
        Assert.All(values, x => Assert.InRange(x, support.Lower, Math.Min(support.Upper, 2e9)));
    }

    [Theory]
    [MemberData(nameof(Continuous))]
    public void A_sample_passes_the_Kolmogorov_test(string name, double[] numbers)
    {
        var draws = Draw(new(20_000, 3, [new("a", DistributionFamilies.Create(name, numbers))]))[0].Order().ToList();
        var distance = draws.Select((x, i) => Math.Abs(Cdf(name, numbers, x) - ((i + 0.5) / draws.Count))).Max();

        // The critical value at the 1% level.
        Assert.InRange(distance * Math.Sqrt(draws.Count), 0, 1.63);
    }

    [Theory]
    [InlineData(0.01)]
    [InlineData(3.5)]
    [InlineData(800)]
    [InlineData(20_000)]
    public void A_Poisson_quantile_is_the_least_count_with_that_probability(double mean)
    {
        var counts = DistributionFamilies.Create("poisson", mean);
        foreach (var p in (double[])[1e-9, 0.01, 0.3, 0.5, 0.9, 1 - 1e-9])
        {
            var count = counts.Quantile(p);
            Assert.InRange(p, count == 0 ? 0 : Poisson.CDF(mean, count - 1), Poisson.CDF(mean, count));
        }
    }

    [Theory]
    [InlineData("poisson", new[] { 0.0 }, new[] { 1.0, 0, 0 })]
    [InlineData("bernoulli", new[] { 0.3 }, new[] { 0.7, 0.3, 0 })]
    [InlineData("bernoulli", new[] { 1.0 }, new[] { 0.0, 1, 0 })]
    [InlineData("truncated poisson", new[] { 3.0, 1, 2 }, new[] { 0, 0.4, 0.6 })]
    [InlineData("truncated discrete", new[] { 0, 1, 9, 0.1, 0.3, 0.6, -5, 1 }, new[] { 0.25, 0.75, 0 })]
    public void Small_counts_have_their_probabilities(string name, double[] numbers, double[] shares)
    {
        var draws = Draw(new(100_000, 1, [new("a", DistributionFamilies.Create(name, numbers))]))[0];
        Assert.DoesNotContain(draws, x => x is not (0 or 1 or 2));
        Assert.Equal(shares, shares.Select((_, k) => Math.Round(draws.Count(x => x == k) / 1e5, 2)));
    }

    [Fact]
    public void A_discrete_sample_has_its_probabilities()
    {
        var discrete = DistributionFamilies.Create("discrete", 5, -1, 9, 2, 0.2, 0.5, 0, 0.3);
        var draws = Draw(new(100_000, 1, [new("a", discrete)]))[0];
        Assert.Equal([(-1, 0.5), (2, 0.3), (5, 0.2)],
            draws.CountBy(x => x).Select(c => (c.Key, Math.Round(c.Value / 1e5, 2))).Order());
    }

    [Theory]
    [MemberData(nameof(Continuous))]
    public void A_draw_depends_only_on_the_seed_the_column_and_the_scenario(string name, double[] numbers)
    {
        var column = new SampledColumn("a", DistributionFamilies.Create(name, numbers));
        var whole = Draw(new(3000, 5, [column]))[0];
        var other = new SampledScenarios(1_000_000_000, 5, [column with { Name = "b" }, column]);
        foreach (var (first, count) in new[] { (0, 1), (1, 2), (511, 3), (7, 1500), (2999, 1) })
        {
            var part = new double[2 * count];
            other.Fill(new(first, count), part, count);
            Assert.Equal(whole[first..(first + count)], part[count..]);
        }
    }

    [Fact]
    public void A_seed_means_the_same_numbers_in_every_version()
    {
        var stream = new RandomStream(1, "load");
        var run = new double[11];
        stream.Fill(5_000_000_000, run);
        Assert.Equal(Enumerable.Range(0, 11).Select(i => stream[5_000_000_000 + i]), run);
        Assert.Equal(0.2491884654982096, stream[0]);
    }

    [Fact]
    public void Columns_seeds_and_neighbouring_scenarios_are_uncorrelated()
    {
        var normal = DistributionFamilies.Create("normal", 0, 1);
        SampledColumn[] columns = [.. Enumerable.Range(1, 4).Select(i => new SampledColumn($"a[{i}]", normal))];
        List<double[]> runs = [.. Draw(new(100_000, 1, columns)), .. Draw(new(100_000, 2, columns))];
        runs.Add([.. runs[0][1..], 0]);
        for (var i = 0; i < runs.Count; i++)
            Assert.All(runs[..i], other => Assert.InRange(runs[i].Covariance(other) * Math.Sqrt(100_000), -4, 4));
    }

    [Fact]
    public void A_copula_correlates_ranks_and_keeps_each_distribution()
    {
        var correlation = new Correlation(["a", "idle", "b", "c"],
            [1, 0.2, -0.7, 1, 0.2, 1, 0, 0.2, -0.7, 0, 1, -0.7, 1, 0.2, -0.7, 1]);
        SampledColumn[] columns =
        [
            new("b", DistributionFamilies.Create("gamma", 2, 3)),
            new("a", DistributionFamilies.Create("normal", 1, 2)),
            new("c", DistributionFamilies.Create("normal", 1, 2)),
        ];
        var draws = Draw(new(50_000, 1, columns, correlation));
        var spearman = MathNet.Numerics.Statistics.Correlation.Spearman(draws[0], draws[1]);
        Assert.Equal(6 / Math.PI * Math.Asin(-0.35), spearman, 0.01);
        Assert.Equal(6, draws[0].Mean(), 0.06);
        Assert.Equal(18, draws[0].Variance(), 0.6);
        Assert.Equal(draws[1], draws[2], (x, y) => Math.Abs(x - y) < 1e-9);
        Assert.Equal(draws[0], Draw(new(50_000, 1, columns[..1], correlation))[0]);
    }

    private static double[][] Draw(SampledScenarios source)
    {
        var values = new double[source.Count * source.Columns.Count];
        source.Fill(new(0, (int)source.Count), values, (int)source.Count);
        return [.. values.Chunk((int)source.Count)];
    }

    private static double TruncatedCdf(string name, double[] p, double x)
    {
        var below = double.IsFinite(p[^2]) ? Cdf(name, p, p[^2]) : 0;
        return (Cdf(name, p, x) - below) / (Cdf(name, p, p[^1]) - below);
    }

    private static double Cdf(string name, double[] p, double x) => name switch
    {
        "normal" => Normal.CDF(p[0], p[1], x),
        "lognormal" => LogNormal.CDF(p[0], p[1], x),
        "uniform" => ContinuousUniform.CDF(p[0], p[1], x),
        "exponential" => Exponential.CDF(p[0], x),

        // The library's own Weibull function is good to only seven digits.
        "weibull" => Exponential.CDF(1, Math.Pow(x / p[1], p[0])),
        "gumbel" => 1 - Exponential.CDF(1, Math.Exp((p[0] - x) / p[1])),
        "gamma" => Gamma.CDF(p[0], 1 / p[1], x),
        "beta" => Beta.CDF(p[0], p[1], x),
        "student_t" => StudentT.CDF(p[1], p[2], p[0], x),
        "truncated normal" or "truncated gumbel" => TruncatedCdf(name.Split(' ')[1], p, x),
        _ => Triangular.CDF(p[0], p[2], p[1], x),
    };
}
