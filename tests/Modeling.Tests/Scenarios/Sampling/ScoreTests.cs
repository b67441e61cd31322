using CompositeOpt.Modeling.Scenarios;
using CompositeOpt.Modeling.Scenarios.Sampling;
using CompositeOpt.Modeling.Scenarios.Sampling.Distributions;
using static MathNet.Numerics.SpecialFunctions;

namespace CompositeOpt.Modeling.Tests.Scenarios.Sampling;

public class ScoreTests
{
    /// <summary>For each distribution: its numbers, and the probabilities below and above a value.</summary>
    private static readonly Dictionary<string, (double[], Func<double, double>, Func<double, double>)> Tails = new()
    {
        ["exponential"] = ([2], x => -Expm1(-2 * x), x => Math.Exp(-2 * x)),
        ["weibull"] = ([2, 3], x => -Expm1(-x * x / 9), x => Math.Exp(-x * x / 9)),
        ["gumbel"] = ([1, 2], x => Math.Exp(-Math.Exp((1 - x) / 2)), x => -Expm1(-Math.Exp((1 - x) / 2))),
        ["gamma"] = ([3, 2], x => GammaLowerRegularized(3, x / 2), x => GammaUpperRegularized(3, x / 2)),
        ["student_t"] = ([1, 0, 1], x => Math.Atan2(1, -x) / Math.PI, x => Math.Atan2(1, x) / Math.PI),
        ["lognormal"] = ([0, 1], x => NormalTails.Above(-Math.Log(x)), x => NormalTails.Above(Math.Log(x))),
    };

    public static TheoryData<string> Families => [.. Tails.Keys];

    [Theory]
    [MemberData(nameof(Families))]
    public void A_score_keeps_its_probability_far_into_both_tails(string family)
    {
        var (numbers, below, above) = Tails[family];
        var distribution = DistributionFamilies.Create(family, numbers);
        foreach (var score in (double[])[0.3, 2.17, 5, 7.03, NormalTails.LargestScore])
        {
            Assert.Equal(1, above(ValueAt(distribution, score)) / NormalTails.Above(score), 1e-5);
            Assert.Equal(1, below(ValueAt(distribution, -score)) / NormalTails.Above(score), 1e-5);
        }
    }

    [Fact]
    public void A_truncated_input_keeps_its_far_tail()
    {
        var truncated = DistributionFamilies.Create("truncated normal", 0, 1, 2, double.PositiveInfinity);
        Assert.Equal(1, NormalTails.Above(ValueAt(truncated, 6)) / NormalTails.Above(2) / NormalTails.Above(6), 1e-4);
        Assert.Equal(2, ValueAt(truncated, -8), 1e-9);
    }

    [Fact]
    public void An_importance_sample_is_unbiased_and_the_same_wherever_a_range_begins()
    {
        var normal = DistributionFamilies.Create("normal", 0, 1);
        var copula = new Correlation(["a", "b"], [1, 0.6, 0.6, 1]);
        var plain = new SampledScenarios(200_000, 1, [new("a", normal), new("b", normal)], copula);
        var shaped = new Component(0.6, [0, 1], [1, -0.5], [0.8, 1.5]) { Axes = [new([0.6, 0.8], 1.7)] };
        var sample = new ImportanceSample(plain, new([Component.Nominal(0.4), shaped], 8), 5, hasPlainColumns: false);
        var all = new double[3 * 200_000];
        sample.Fill(new(0, 200_000), all, 200_000);
        double Mean(Func<double, double, double> f) =>
            Enumerable.Range(0, 200_000).Sum(i => all[400_000 + i] * f(all[i], all[200_000 + i]));

        Assert.Equal(1, Mean((_, _) => 1), 0.005);
        Assert.Equal(0.6, Mean((a, b) => a * b), 0.015);
        Assert.Equal(1, Mean((_, b) => b > 3 ? 1 : 0) / NormalTails.Above(3), 0.05);

        var one = new double[3];
        sample.Fill(new(12_345, 1), one, 1);
        Assert.Equal([all[12_345], all[212_345], all[412_345]], one);
    }

    private static double ValueAt(Distribution distribution, double score)
    {
        var lanes = Enumerable.Repeat(score, ScoreSpace.Lanes).ToArray();
        distribution.FromScores(lanes);
        return lanes[0];
    }
}
