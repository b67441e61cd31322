using System.Numerics;
using System.Runtime.CompilerServices;
using CompositeOpt.Modeling.Expressions;
using CompositeOpt.Modeling.Expressions.Functions;
using MathNet.Numerics;

namespace CompositeOpt.Modeling.Scenarios.Sampling.Distributions;

/// <summary>The Weibull distribution, which exceeds x with probability exp(−(x/scale)^shape).</summary>
internal sealed class Weibull(double[] numbers) : Distribution(Family, numbers)
{
    // Below the first, log(1 + cov²) nears the rounding of log Γ. The second is far beyond any use.
    private const double LeastVariation = 1e-4, GreatestVariation = 100;

    // The shapes of all those variations lie between these.
    private const double LeastShape = 0.1, GreatestShape = 1e5;

    // Enough to use up the digits of a shape.
    private const int Halvings = 60;

    private readonly double shape = numbers[0];
    private readonly double scale = numbers[1];

    public static DistributionFamily Family { get; } = new(
        "weibull", ["shape", "scale"],
        p => p[0] > 0 && p[1] > 0 ? null : "the shape and the scale must be positive",
        numbers => new Weibull(numbers))
    {
        FromMoments = ShapeAndScale,
        Varying = OfVariables,
    };

    public override Interval Support => Interval.Nonnegative;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void FromUniform(Span<double> values)
    {
        foreach (ref var p in Vectors(values))
            p = scale * Exp(Logarithm.Of(-Logarithm.Of(Vector<double>.One - p)) / shape);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void FromScores(Span<double> values)
    {
        NormalTails.LogHazards(values, sign: 1);
        foreach (ref var h in Vectors(values))
            h = scale * Exp(h / shape);
    }

    // With scale 1, the n-th moment is Γ(1 + n/shape).
    private static Node[] ShapeAndScale(Moments moments)
    {
        var shape = ShapeOf(RandomInput.Fixed(moments.Variation, "the cov of weibull"));
        return [moments.Mean.Graph.Constant(shape), 1 / SpecialFunctions.Gamma(1 + (1 / shape)) * moments.Mean];
    }

    // 1 + cov² is the second moment over the square of the first, and falls as the shape grows.
    private static double ShapeOf(double variation)
    {
        static double LogMoment(int n, double shape) => SpecialFunctions.GammaLn(1 + (n / shape));
        var wanted = SpecialFunctions.Log1p(variation * variation);
        if (variation is not (>= LeastVariation and <= GreatestVariation))
            throw new InputException("the cov of weibull, which is sd/mean, must be from 0.0001 to 100");

        var (below, above) = (LeastShape, GreatestShape);
        for (var round = 0; round < Halvings; round++)
        {
            var middle = Math.Sqrt(below * above);
            var excess = LogMoment(2, middle) - (2 * LogMoment(1, middle)) - wanted;
            (below, above) = excess > 0 ? (middle, above) : (below, middle);
        }

        return above;
    }

    // The variable is scale·E^(1/shape), where E is exponential with rate 1.
    private static RandomInput OfVariables(Node[] p)
    {
        var (shape, scale) = (p[0], p[1]);
        if (shape.IsConstant)
            return new RandomInput(Family.With(shape.Value, 1), draw => scale * draw).Requiring("the scale", scale);

        var graph = shape.Graph;
        Node Formula(Node draw) => scale * graph.Apply(Elementary.Exp, graph.Apply(Elementary.Log, draw) / shape);
        return new RandomInput(Family.With(1, 1), Formula).Requiring("the shape", shape).Requiring("the scale", scale);
    }
}
