using System.Numerics;
using System.Runtime.CompilerServices;
using CompositeOpt.Modeling.Expressions;
using MathNet.Numerics;

namespace CompositeOpt.Modeling.Scenarios.Sampling.Distributions;

/// <summary>The beta distribution on (0, 1), whose mean is a/(a + b).</summary>
internal sealed class Beta(double[] numbers) : Distribution(Family, numbers)
{
    private readonly Lazy<QuantileTable> logOdds = Tabulate(numbers[0], numbers[1]);

    public static DistributionFamily Family { get; } = new(
        "beta", ["a", "b"],
        p => Array.TrueForAll(p, QuantileTable.IsAllowedShape) ? null : "a and b must be from 1e-6 to 1e9",
        numbers => new Beta(numbers))
    {
        FromMoments = Shapes,
    };

    public override Interval Support => new(0, 1);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void FromUniform(Span<double> values)
    {
        logOdds.Value.Invert(values);
        foreach (ref var y in Vectors(values))
            y = Vector<double>.One / (Vector<double>.One + Exp(-y));
    }

    private static double LogLogistic(double y) => Math.Min(y, 0) - SpecialFunctions.Log1p(Math.Exp(-Math.Abs(y)));

    // y = log(x/(1 − x)) has the log-density a log x + b log(1 − x), whose mode is log(a/b).
    private static Lazy<QuantileTable> Tabulate(double a, double b) => new(() =>
    {
        var mode = Math.Log(a / b);
        return new(mode, y =>
        {
            var (logX, logRest) = (LogLogistic(y), LogLogistic(-y));
            var (x, rest) = (Math.Exp(logX), Math.Exp(logRest));
            var value = (a * (logX - LogLogistic(mode))) + (b * (logRest - LogLogistic(-mode)));
            return new(value, Slope: (a * rest) - (b * x), Curvature: -(a + b) * x * rest);
        });
    });

    // The variance is mean·(1 − mean)/(a + b + 1).
    private static Node[] Shapes(Moments moments)
    {
        var (mean, deviation) = (moments.Mean, moments.Deviation);
        var total = -1 + (mean * (1 - mean) / (deviation * deviation));
        return [mean * total, (1 - mean) * total];
    }
}
