using System.Numerics;
using System.Runtime.CompilerServices;
using CompositeOpt.Modeling.Expressions;

namespace CompositeOpt.Modeling.Scenarios.Sampling.Distributions;

/// <summary>The normal distribution, by its mean and standard deviation.</summary>
internal sealed class Normal(double[] numbers) : Distribution(Family, numbers)
{
    private readonly double mean = numbers[0];
    private readonly double deviation = numbers[1];

    public static DistributionFamily Family { get; } = new(
        "normal", ["mean", "sd"],
        p => p[1] >= 0 ? null : "the standard deviation must be 0 or more",
        numbers => new Normal(numbers))
    {
        FromMoments = moments => [moments.Mean, moments.Deviation],
        IsLocationScale = true,
        Varying = p => new RandomInput(new Normal([0, 1]), z => p[0] + (p[1] * z)).Requiring("sd", p[1]),
    };

    public override Interval Support => deviation == 0 ? new(mean, mean) : Interval.All;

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
            z = new Vector<double>(mean) + (deviation * z);
    }
}
