using System.Numerics;
using System.Runtime.CompilerServices;
using CompositeOpt.Modeling.Expressions;
using CompositeOpt.Modeling.Expressions.Functions;
using MathNet.Numerics;

namespace CompositeOpt.Modeling.Scenarios.Sampling.Distributions;

/// <summary>A number whose logarithm is normal, with mean mu and standard deviation sigma.</summary>
internal sealed class Lognormal(double[] numbers) : Distribution(Family, numbers)
{
    // The most extreme uniform number, 2^-53, is 8.2 standard deviations out.
    private const double LargestScore = 9;

    private readonly double mu = numbers[0];
    private readonly double sigma = numbers[1];

    public static DistributionFamily Family { get; } = new(
        "lognormal", ["mu", "sigma"],
        p => p[1] < 0 ? "sigma must be 0 or more"
            : Math.Abs(p[0]) + (LargestScore * p[1]) > LargestExponent
                ? "the draws would overflow; mu and sigma belong to the logarithm"
            : null,
        numbers => new Lognormal(numbers))
    {
        FromMoments = OfLogarithm,
        Varying = p => new RandomInput(new Normal([0, 1]), z => z.Graph.Apply(Elementary.Exp, p[0] + (p[1] * z)))
            .Requiring("sigma", p[1]),
    };

    public override Interval Support => Interval.Nonnegative;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void FromUniform(Span<double> values)
    {
        StandardNormal.Quantiles(values);
        FromNormal(values);
    }

    public override void FromScores(Span<double> values) => FromNormal(values);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void FromNormal(Span<double> values)
    {
        foreach (ref var z in Vectors(values))
            z = Exp(new Vector<double>(mu) + (sigma * z));
    }

    // The mean is exp(mu + sigma²/2), and 1 + cov² is exp(sigma²).
    private static Node[] OfLogarithm(Moments moments)
    {
        var graph = moments.Mean.Graph;
        var squared = moments.Variation * moments.Variation;
        var variance = squared.IsConstant
            ? graph.Constant(SpecialFunctions.Log1p(squared.Value))
            : graph.Apply(Elementary.Log, 1 + squared);
        return [graph.Apply(Elementary.Log, moments.Mean) - (0.5 * variance), graph.Apply(Elementary.Sqrt, variance)];
    }
}
