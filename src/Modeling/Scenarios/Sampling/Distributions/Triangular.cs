using System.Numerics;
using System.Runtime.CompilerServices;
using CompositeOpt.Modeling.Expressions;

namespace CompositeOpt.Modeling.Scenarios.Sampling.Distributions;

/// <summary>The distribution whose density rises in a line from low to the mode, and falls in a line to high.</summary>
internal sealed class Triangular(double[] numbers) : Distribution(Family, numbers)
{
    private readonly double low = numbers[0];
    private readonly double mode = numbers[1];
    private readonly double high = numbers[2];

    public static DistributionFamily Family { get; } = new(
        "triangular", ["low", "mode", "high"],
        p => p[0] <= p[1] && p[1] <= p[2] && p[2] - p[0] is > 0 and < double.PositiveInfinity
            ? null
            : "the mode must lie from low to high, and low must be below high",
        numbers => new Triangular(numbers));

    public override Interval Support => new(low, high);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void FromUniform(Span<double> values)
    {
        var width = high - low;
        var peak = (mode - low) / (high - low);
        foreach (ref var p in Vectors(values))
        {
            var rising = new Vector<double>(low) + (width * Vector.SquareRoot(peak * p));
            var falling = new Vector<double>(high) - (width * Vector.SquareRoot((1 - peak) * (Vector<double>.One - p)));
            p = Vector.ConditionalSelect(Vector.LessThan(p, new Vector<double>(peak)), rising, falling);
            p = Vector.ClampNative(p, new Vector<double>(low), new Vector<double>(high));
        }
    }
}
