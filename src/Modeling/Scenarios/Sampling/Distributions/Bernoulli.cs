using System.Numerics;
using System.Runtime.CompilerServices;
using CompositeOpt.Modeling.Expressions;

namespace CompositeOpt.Modeling.Scenarios.Sampling.Distributions;

/// <summary>1 with probability p, and else 0.</summary>
internal sealed class Bernoulli(double[] numbers) : Distribution(Family, numbers)
{
    private readonly double probabilityOfZero = 1 - numbers[0];

    public static DistributionFamily Family { get; } = new(
        "bernoulli", ["p"],
        p => p[0] is >= 0 and <= 1 ? null : "p must be from 0 to 1",
        numbers => new Bernoulli(numbers));

    public override Interval Support => new(0, 1);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void FromUniform(Span<double> values)
    {
        var threshold = new Vector<double>(probabilityOfZero);
        foreach (ref var p in Vectors(values))
            p = Vector.AsVectorDouble(Vector.GreaterThan(p, threshold)) & Vector<double>.One;
    }
}
