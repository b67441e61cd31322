using static CompositeOpt.Tests.ModelText;

namespace CompositeOpt.Formats.Tests.ModelFiles;

public sealed class StageBoundsTests
{
    [Theory]
    [InlineData("{lower: 0, upper: demand}", "{lower: 0}", "y <= demand")]
    [InlineData("{lower: demand/2 - stock, upper: 2*stock}", "", "demand/2 - stock <= y <= 2*stock")]
    [InlineData("{size: 3, lower: 0, upper: [demand, 7, inf]}", "{size: 3, lower: 0}", "'y <= [demand, 7, inf]'")]
    [InlineData("{size: 2, lower: 0, upper: demand/4}", "{size: 2, lower: 0}", "y <= demand/4")]
    public void A_bound_that_varies_is_as_its_constraint(string bounded, string plain, string constraint)
    {
        var expected = Newsvendor.Optimum(Read(Shop(plain, constraint)));
        Assert.Equal(expected, Newsvendor.Optimum(Read(Shop(bounded, "sum(y) <= 999"))), 1e-9);
    }

    [Fact]
    public void Constant_entries_stay_bounds_and_the_others_are_named()
    {
        var stage = Read(Shop("{size: 2, upper: [7, demand]}", "y >= 0")).SecondStages[0];
        Assert.Equal([7, double.PositiveInfinity], stage.Variables[0].Upper);
        Assert.Equal("the upper bound of y[2]", stage.Constraints[^1].Origin.Text);
    }

    [Theory]
    [InlineData("{upper: §y}", "in terms of itself")]
    [InlineData("{size: 3, upper: §[demand, 1]}", "list of 2")]
    [InlineData("{start: §demand}", "must be a constant")]
    public void A_fault_is_reported_where_it_stands(string variable, string cause) =>
        AssertRefused(Shop(variable, "y >= 0"), cause);

    [Fact]
    public void A_bound_of_the_first_stage_is_a_constant() =>
        AssertRefused(Shop("", "y >= 0").Replace("upper: 200", "upper: §demand"), "must be a constant");

    private static string Shop(string variable, string constraint) => $$"""
        variables:
          stock: {lower: 0, upper: 200}
        scenarios: {count: 8, random: {demand: "uniform(40, 160)"} }
        recourse:
          sales:
            variables:
              y: {{variable}}
            maximize: 5*sum(y)
            subject_to: [sum(y) <= stock, {{constraint}}]
        minimize: 2*stock + mean(-sales)
        """;
}
