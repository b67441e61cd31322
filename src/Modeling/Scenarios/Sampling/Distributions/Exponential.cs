using System.Numerics;
using System.Runtime.CompilerServices;
using CompositeOpt.Modeling.Expressions;
using CompositeOpt.Modeling.Expressions.Functions;

namespace CompositeOpt.Modeling.Scenarios.Sampling.Distributions;

/// <summary>The exponential distribution, whose mean is 1/rate.</summary>
internal sealed class Exponential(double[] numbers) : Distribution(Family, numbers)
{
    // At a smaller rate the largest draws would come near to overflow.
    private const double LeastRate = 1e-300;

    private readonly double mean = 1 / numbers[0];

    public static DistributionFamily Family { get; } = new(
        "exponential", ["rate"],
        p => p[0] > LeastRate ? null : "the rate must be positive",
        numbers => new Exponential(numbers))
    {
        FromMoments = moments => [1 / moments.Mean],
        Varying = p => new RandomInput(new Exponential([1]), draw => draw / p[0]).Requiring("the rate", p[0]),
    };

    public override Interval Support => Interval.Nonnegative;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void FromUniform(Span<double> values)
    {
        foreach (ref var p in Vectors(values))
            p = -mean * Logarithm.Of(Vector<double>.One - p);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void FromScores(Span<double> values)
    {
        NormalTails.LogHazards(values, sign: 1);
        foreach (ref var h in Vectors(values))
            h = mean * Exp(h);
    }
}
