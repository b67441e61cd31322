using System.Numerics;
using System.Runtime.CompilerServices;
using CompositeOpt.Modeling.Expressions;
using CompositeOpt.Modeling.Expressions.Functions;

namespace CompositeOpt.Modeling.Scenarios.Sampling.Distributions;

/// <summary>
/// The Gumbel distribution of maxima, which is below x with probability exp(−exp((location − x)/scale)).
/// </summary>
internal sealed class Gumbel(double[] numbers) : Distribution(Family, numbers)
{
    private readonly double location = numbers[0];
    private readonly double scale = numbers[1];

    public static DistributionFamily Family { get; } = new(
        "gumbel", ["location", "scale"],
        p => p[1] > 0 ? null : "the scale must be positive",
        numbers => new Gumbel(numbers));

    public override Interval Support => Interval.All;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void FromUniform(Span<double> values)
    {
        foreach (ref var p in Vectors(values))
            p = new Vector<double>(location) - (scale * Logarithm.Of(-Logarithm.Of(p)));
    }
}
