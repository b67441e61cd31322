namespace CompositeOpt.Client.Tests.RareEvents;

/// <summary>Integer variables under limits on probabilities.</summary>
public sealed class WholeDesignTests
{
    // P(Z > z) = 1e-7 at z = 5.199, and the buffered probability is 1e-7 at 5.380. A unit carries 0.25.
    [Theory]
    [InlineData("probability", SolveStatus.Stationary, 21)]
    [InlineData("bpf", SolveStatus.Optimal, 22)]
    public async Task A_rare_limit_gets_the_fewest_units_that_meet_it(string measure, SolveStatus status, int units)
    {
        var result = await Cases.SolveAsync($$"""
            variables: {n: {type: integer, lower: 0, upper: 100} }
            scenarios: {count: 20000, random: {z: "normal(0, 1)"} }
            minimize: n
            subject_to: ["{{measure}}(z - 0.25*n) <= 1e-7"]
            """);

        Assert.Equal((status, SamplingMethod.Importance, units), (result.Status, result.Sampling, result.Objective));
        Assert.True(result.Nodes > 0);
        Assert.Equal(status == SolveStatus.Optimal, result.RelativeGap is not null);
    }

    // A Poisson need of mean 4 exceeds 6 with probability 0.11, and 7 with 0.051. A need of 7 is met exactly.
    [Theory]
    [InlineData("need - stock")]
    [InlineData("late - 0.5")]
    public async Task An_ordinary_limit_may_be_met_with_nothing_to_spare(string failure)
    {
        var result = await Cases.SolveAsync($$"""
            variables: {stock: {type: integer, lower: 0, upper: 30} }
            scenarios: {count: 1500, random: {need: "poisson(4)"} }
            recourse:
              late: {variables: {y: {lower: 0} }, minimize: y, subject_to: [y + stock >= need]}
            minimize: stock
            subject_to: ["probability({{failure}}) <= 0.08"]
            """);

        Assert.Equal((SolveStatus.Stationary, 7), (result.Status, result.Objective));
        Assert.Null(result.Bound);
    }

    [Fact]
    public async Task An_integer_second_stage_may_stand_under_a_limit()
    {
        // Two vans of 4 are the most that the limit allows, and 9 needs in 10 are at most 17.
        var model = new ModelBuilder();
        var depots = model.BinaryVariables("depots", 3);
        var need = model.Column("need", [3, 5, 8, 9, 11, 12, 14, 16, 17, 30]);
        var vans = model.SecondStage("hire", stage =>
        {
            var hired = stage.IntegerVariable("hired", lower: 0);
            stage.Minimize(hired);
            stage.SubjectTo((4 * hired) + (4 * depots[0]) + (5 * depots[1]) + (20 * depots[2]) >= need);
        });
        model.Minimize((2 * depots[0]) + (3 * depots[1]) + (9 * depots[2]));
        model.SubjectTo(Functions.Probability(vans - 2.5) <= 0.1);

        var result = await Cases.SolveAsync(model.Build());

        Assert.Equal((SolveStatus.Stationary, 5), (result.Status, result.Objective));
    }
}
