using System.Numerics;
using System.Runtime.CompilerServices;
using CompositeOpt.Modeling.Expressions;
using CompositeOpt.Modeling.Expressions.Functions;
using MathNet.Numerics;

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
        numbers => new Gumbel(numbers))
    {
        FromMoments = LocationAndScale,
        IsLocationScale = true,
        Varying = p => new RandomInput(new Gumbel([0, 1]), draw => p[0] + (p[1] * draw)).Requiring("the scale", p[1]),
    };

    public override Interval Support => Interval.All;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void FromUniform(Span<double> values)
    {
        foreach (ref var p in Vectors(values))
            p = new Vector<double>(location) - (scale * Logarithm.Of(-Logarithm.Of(p)));
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void FromScores(Span<double> values)
    {
        NormalTails.LogHazards(values, sign: -1);
        foreach (ref var h in Vectors(values))
            h = new Vector<double>(location) - (scale * h);
    }

    // The deviation is π·scale/√6, and the mean is location + γ·scale, with Euler's constant γ.
    private static Node[] LocationAndScale(Moments moments)
    {
        var scale = Math.Sqrt(6) / Math.PI * moments.Deviation;
        return [moments.Mean - (Constants.EulerMascheroni * scale), scale];
    }
}
