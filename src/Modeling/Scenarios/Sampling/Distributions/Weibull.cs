using System.Numerics;
using System.Runtime.CompilerServices;
using CompositeOpt.Modeling.Expressions;
using CompositeOpt.Modeling.Expressions.Functions;

namespace CompositeOpt.Modeling.Scenarios.Sampling.Distributions;

/// <summary>The Weibull distribution, which exceeds x with probability exp(−(x/scale)^shape).</summary>
internal sealed class Weibull(double[] numbers) : Distribution(Family, numbers)
{
    private readonly double shape = numbers[0];
    private readonly double scale = numbers[1];

    public static DistributionFamily Family { get; } = new(
        "weibull", ["shape", "scale"],
        p => p[0] > 0 && p[1] > 0 ? null : "the shape and the scale must be positive",
        numbers => new Weibull(numbers));

    public override Interval Support => Interval.Nonnegative;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void FromUniform(Span<double> values)
    {
        foreach (ref var p in Vectors(values))
            p = scale * Exp(Logarithm.Of(-Logarithm.Of(Vector<double>.One - p)) / shape);
    }
}
