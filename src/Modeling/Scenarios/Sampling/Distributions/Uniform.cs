using System.Numerics;
using System.Runtime.CompilerServices;
using CompositeOpt.Modeling.Expressions;

namespace CompositeOpt.Modeling.Scenarios.Sampling.Distributions;

/// <summary>The uniform distribution between a and b.</summary>
internal sealed class Uniform(double[] numbers) : Distribution(Family, numbers)
{
    private readonly double low = numbers[0];
    private readonly double high = numbers[1];

    public static DistributionFamily Family { get; } = new(
        "uniform", ["a", "b"],
        p => p[0] <= p[1] && double.IsFinite(p[1] - p[0]) ? null : "a must not be above b, nor infinitely far from it",
        numbers => new Uniform(numbers))
    {
        FromMoments = Ends,
        IsLocationScale = true,
        Varying = p => new RandomInput(new Uniform([0, 1]), u => p[0] + ((p[1] - p[0]) * u))
            .Requiring("b - a", p[1] - p[0]),
    };

    public override Interval Support => new(low, high);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void FromUniform(Span<double> values)
    {
        foreach (ref var p in Vectors(values))
            p = Vector.MinNative(new Vector<double>(low) + ((high - low) * p), new Vector<double>(high));
    }

    // The variance is (b − a)²/12.
    private static Node[] Ends(Moments moments)
    {
        var reach = Math.Sqrt(3) * moments.Deviation;
        return [moments.Mean - reach, moments.Mean + reach];
    }
}
