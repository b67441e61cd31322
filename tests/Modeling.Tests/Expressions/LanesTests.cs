using System.Numerics;
using CompositeOpt.Modeling.Expressions.Functions;

namespace CompositeOpt.Modeling.Tests.Expressions;

public sealed class LanesTests
{
    private static readonly double[] Special =
    [
        double.NaN, double.NegativeInfinity, double.MinValue, -746, -745.2, -745.1, -708.5, -1, -double.Epsilon,
        -0.0, 0, double.Epsilon, 1e-310, 1e-300, 1 - 1e-16, 1, 1 + 1e-15,
        709.7, 709.8, 710, double.MaxValue, double.PositiveInfinity,
    ];

    [Fact]
    public void The_exponential_agrees_with_the_library_over_the_whole_line()
    {
        var random = new Random(1);
        double Draw(int k) => (random.NextDouble() - 0.5) * (k % 1500);
        foreach (var x in Special.Concat(Enumerable.Range(0, 100_000).Select(Draw)))
            AssertWithin(2, Math.Exp(x), Exp.Lanes.Apply(new(x), default), x);
    }

    [Fact]
    public void The_logarithm_agrees_with_the_library_over_the_whole_line()
    {
        var random = new Random(1);
        double Draw(int k) => Math.Exp((random.NextDouble() - 0.5) * Math.Pow(2, 10.5 - (k % 50)));
        foreach (var x in Special.Concat(Enumerable.Range(0, 100_000).Select(Draw)))
            AssertWithin(4, Math.Log(x), Log.Lanes.Apply(new(x), default), x);
    }

    private static void AssertWithin(int lastPlaces, double expected, Vector<double> found, double at) => Assert.True(
        expected.Equals(found[0])
        || Math.Abs(expected - found[0]) <= lastPlaces * (Math.BitIncrement(Math.Abs(expected)) - Math.Abs(expected)),
        $"At {at:R}: expected {expected:R}, found {found[0]:R}.");
}
