using System.Numerics;
using System.Runtime.CompilerServices;
using CompositeOpt.Modeling.Expressions;
using MathNet.Numerics;

namespace CompositeOpt.Modeling.Scenarios.Sampling.Distributions;

/// <summary>Student's t distribution with df degrees of freedom, times a scale, plus a location.</summary>
internal sealed class StudentT(double[] numbers) : Distribution(Family, numbers)
{
    // With fewer degrees of freedom the extreme draws near overflow. The most is that of the table's other shapes.
    private const double LeastFreedom = 0.1, MostFreedom = 1e9;

    private readonly double location = numbers[1];
    private readonly double halfWidth = numbers[2] * Math.Sqrt(numbers[0]) / 2;
    private readonly Lazy<QuantileTable> angles = Tabulate(numbers[0]);

    public static DistributionFamily Family { get; } = new(
        "student_t", ["df", "location", "scale"],
        p => p[0] is >= LeastFreedom and <= MostFreedom && p[2] > 0
            ? null
            : "df must be from 0.1 to 1e9, and the scale positive",
        numbers => new StudentT(numbers))
    {
        Varying = Shifted,
    };

    public override Interval Support => Interval.All;

    public override void FromUniform(Span<double> values)
    {
        angles.Value.Invert(values);
        FromAngles(values);
    }

    public override void FromScores(Span<double> values)
    {
        angles.Value.InvertScores(values);
        FromAngles(values);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void FromAngles(Span<double> values)
    {
        foreach (ref var y in Vectors(values))
        {
            var growth = Exp(y);
            y = new Vector<double>(location) + (halfWidth * (growth - (Vector<double>.One / growth)));
        }
    }

    // With t = √df·sinh y, the log-density of y is −df·log cosh y, which is concave although that of t is not.
    private static Lazy<QuantileTable> Tabulate(double df) => new(() => new(0, y =>
    {
        var half = Math.Sinh(y / 2);
        var slope = Math.Tanh(y);
        var logCosh = SpecialFunctions.Log1p(2 * half * half);
        return new(-df * logCosh, -df * slope, -df * (1 - (slope * slope)));
    }));

    private static RandomInput Shifted(Node[] p)
    {
        var standard = Family.With(RandomInput.Fixed(p[0], "df"), 0, 1);
        return new RandomInput(standard, t => p[1] + (p[2] * t)).Requiring("the scale", p[2]);
    }
}
