using System.Runtime.CompilerServices;
using CompositeOpt.Modeling.Expressions;

namespace CompositeOpt.Modeling.Scenarios.Sampling.Distributions;

/// <summary>The gamma distribution, whose mean is shape × scale.</summary>
internal sealed class Gamma(double[] numbers) : Distribution(Family, numbers)
{
    private readonly double scale = numbers[1];
    private readonly Lazy<QuantileTable> logarithms = Tabulate(numbers[0]);

    public static DistributionFamily Family { get; } = new(
        "gamma", ["shape", "scale"],
        p => QuantileTable.IsAllowedShape(p[0]) && p[1] > 0
            ? null
            : "the shape must be from 1e-6 to 1e9, and the scale positive",
        numbers => new Gamma(numbers))
    {
        FromMoments = ShapeAndScale,
        Varying = Scaled,
    };

    public override Interval Support => Interval.Nonnegative;

    public override void FromUniform(Span<double> values)
    {
        logarithms.Value.Invert(values);
        FromLogarithms(values);
    }

    public override void FromScores(Span<double> values)
    {
        logarithms.Value.InvertScores(values);
        FromLogarithms(values);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void FromLogarithms(Span<double> values)
    {
        foreach (ref var y in Vectors(values))
            y = scale * Exp(y);
    }

    // With scale 1, y = log x has the log-density ky − e^y, whose mode is log k.
    private static Lazy<QuantileTable> Tabulate(double k) => new(() => new(Math.Log(k), y =>
    {
        var distance = y - Math.Log(k);
        var x = Math.Exp(y);
        return new(k * (distance + 1 - Math.Exp(distance)), k - x, -x);
    }));

    private static Node[] ShapeAndScale(Moments moments)
    {
        var variation = RandomInput.Fixed(moments.Variation, "the shape of gamma, and so its cov,");
        var squared = variation * variation;
        return [moments.Mean.Graph.Constant(1 / squared), squared * moments.Mean];
    }

    private static RandomInput Scaled(Node[] p)
    {
        var unit = Family.With(RandomInput.Fixed(p[0], "the shape of gamma"), 1);
        return new RandomInput(unit, draw => p[1] * draw).Requiring("the scale", p[1]);
    }
}
