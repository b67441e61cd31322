using CompositeOpt.Core.Units;
using CompositeOpt.Numerics.Algebra;

namespace CompositeOpt.Core.Tests.Units;

public sealed class EquilibrationTests
{
    [Theory]
    [InlineData(3)]
    [InlineData(30)]
    public Task The_units_follow_the_variables_whatever_the_units_of_the_rows(int n) => Property.ForSeeds(30, seed =>
    {
        var random = new Random(seed);
        double Unit() => Math.Pow(10, random.Next(-9, 10));
        double[] planted = [.. Enumerable.Range(0, n).Select(_ => Unit())];
        Coefficients Row(double unit) =>
            new(SparseVector.Of([.. planted.Select(own => unit * (1 + random.NextDouble()) / own)]), unit);

        Coefficients[] rows = [.. Enumerable.Range(0, n).Select(_ => Row(Unit()))];
        var found = Equilibration.Units(rows, SlopeArithmetic.Filled(n, double.PositiveInfinity), new double[n]);
        Assert.All(found.Zip(planted), pair => Assert.InRange(pair.First / pair.Second, 0.2, 2));
    });

    [Fact]
    public void Slopes_that_are_only_rounding_do_not_shrink_the_units_of_other_variables()
    {
        Coefficients Row(double constant, params double[] slope) => new(SparseVector.Of(slope), constant);
        Coefficients[] rows = [Row(1e5, 1e-13, 1e-13, 100), Row(600, 1, 0, 0), Row(400, 0, 1, 0), Row(1e4, 0, 0, 1)];
        Assert.InRange(Equilibration.Units(rows, [600, 400, 1e4], new double[3])[2], 100, 1e4);
    }

    [Fact]
    public void A_coefficient_that_is_only_rounding_does_not_set_a_unit()
    {
        Coefficients Row(double second) => new(SparseVector.Of([1, second, 1]), 1);
        var found = Equilibration.Units([Row(1), Row(1), Row(1), Row(1e-17)], [10, 10, 10], new double[3]);
        Assert.InRange(found[1] / found[0], 0.1, 10);
    }
}
