using static CompositeOpt.Client.Tests.RareEvents.Cases;

namespace CompositeOpt.Client.Tests.RareEvents;

public sealed class ProbabilityLimitTests
{
    [Theory]
    [InlineData(0.05, 95)]
    [InlineData(0.059, 95)]
    [InlineData(0.009, 100)]
    [InlineData(0.9, 10)]
    public async Task On_a_table_exactly_as_many_rows_fail_as_may(double target, double expected)
    {
        var demands = Enumerable.Range(0, 100).Select(row => 1.0 + (row * 37 % 100)).ToArray();
        var result = await SolveAsync(Covering([demands], target));

        Assert.Equal(SolveStatus.Stationary, result.Status);
        Assert.Null(result.Bound);
        Assert.Null(result.Sampling);
        Assert.InRange(result.Objective, expected, expected + 1e-5);
        Assert.Equal((100 - expected) / 100, result.Constraints[0].Value);
    }

    [Fact]
    public async Task Weights_count_and_an_outlier_does_not()
    {
        double[] demands = [1e6, 9, 8, 7, 1];
        var result = await SolveAsync(Covering([demands], 0.1, weights: [4, 5, 2, 30, 59]));

        Assert.InRange(result.Objective, 8, 8 + 1e-5);
        Assert.Equal(0.09, result.Constraints[0].Value, 1e-12);
        Assert.Equal(1.3408, result.Constraints[0].ReliabilityIndex!.Value, 1e-4);
    }

    [Fact]
    public async Task Two_capacities_come_close_to_the_best_choice_of_rows()
    {
        double excess = 0;
        for (var seed = 0; seed < 10; seed++)
        {
            var random = new Random(seed);
            double[] Column() => [.. Enumerable.Range(0, 200).Select(_ => 10 - Math.Log(random.NextDouble()))];
            double[][] demands = [Column(), Column()];
            int Failures(double a, double b) =>
                demands[0].Zip(demands[1]).Count(row => row.First > a || row.Second > b);
            double[] Top(double[] column) => [.. column.OrderDescending().Take(21)];
            double Cost(double a, double b) => Failures(a, b) <= 20 ? a + b : double.MaxValue;
            var best = Top(demands[0]).Min(a => Top(demands[1]).Min(b => Cost(a, b)));

            var result = await SolveAsync(Covering(demands, 0.1));
            Assert.Equal(20, Failures(result.Variables[0].Values[0], result.Variables[0].Values[1]));
            excess += (result.Objective / best) - 1;
        }

        Assert.InRange(excess / 10, 0, 0.005);
    }

    [Fact]
    public async Task A_bound_may_hold_the_design_where_a_row_is_just_met()
    {
        var result = await SolveAsync(Covering([[1, 2, 3, 50]], 0.25, upper: 3));

        Assert.Equal(SolveStatus.Stationary, result.Status);
        Assert.Equal(3, result.Objective, 1e-6);
        Assert.Equal(0.25, result.Constraints[0].Value);
    }

    [Theory]
    [InlineData(0.05)]
    [InlineData(1e-6)]
    public async Task A_shortage_that_is_never_negative_is_limited_too(double target)
    {
        const string Stage = "\nrecourse: {lack: {variables: {y: {lower: 0}}, minimize: y, subject_to: [y >= z - c]}}";
        var limit = FormattableString.Invariant($"probability(lack > 0) <= {target}");
        var result = await SolveAsync(Text(limit, count: 5000) + Stage);

        Assert.Equal(SolveStatus.Stationary, result.Status);
        AssertNear(target, Above(result.Objective), 0.15);
    }

    [Theory]
    [InlineData("probability(z[1] > c or c < z[2]) <= 0.05")]
    [InlineData("0.05 >= probability(max(z) > c)")]
    [InlineData("probability(z[1] <= c and c >= z[2]) >= 0.95")]
    public async Task An_event_may_be_written_in_any_way(string limit)
    {
        var expected = await SolveAsync(Text("probability(max(z - c)) <= 0.05", 2));
        var result = await SolveAsync(Text(limit, 2));

        Assert.Equal(expected.Objective, result.Objective, 2e-3);
        Assert.Equal(0.05, result.Constraints[0].Value);
    }

    [Fact]
    public async Task The_multiplier_is_the_rate_at_which_the_objective_changes_with_the_target()
    {
        var result = await SolveAsync(Text("probability(z > c) <= 1e-5"));
        var density = MathNet.Numerics.Distributions.Normal.PDF(0, 1, result.Objective);
        AssertNear(-1 / density, result.Constraints[0].Multiplier!.Value, 0.15);
    }

    [Theory]
    [InlineData("probability(z >= c) <= 0.1", "a tie never counts")]
    [InlineData("probability(z < c) >= 0.9", "write <= or >=")]
    [InlineData("probability(z - c) >= 0.9", "needs a comparison")]
    [InlineData("probability(z > c) <= 1", "above 0 and below 1")]
    [InlineData("probability(z > c) <= c", "the target of probability")]
    [InlineData("probability(z > c or z) <= 0.1", "is not one")]
    [InlineData("probability(z, c) <= 0.1", "takes one limit state")]
    [InlineData("2*probability(z > c) <= 0.1", "can only stand in a constraint")]
    public void A_limit_that_is_written_wrongly_is_refused(string limit, string cause)
    {
        var error = Assert.Throws<InputException>(() => Problem.Parse(Text(limit)));
        Assert.Contains(cause, error.Cause, StringComparison.Ordinal);
        Assert.Equal(10, error.Location!.Line);
    }

    /// <summary>The least capacities that meet all of some demands, but for a probability.</summary>
    private static Problem Covering(double[][] demands, double target, double[]? weights = null, double upper = 1e7)
    {
        var model = new ModelBuilder();
        var capacities = model.Variables("c", demands.Length, 0, upper, start: 0);
        var shortages = demands.Select((column, k) => model.Column($"demand {k}", column) - capacities[k]);
        model.SubjectTo(Functions.Probability(Functions.Max([.. shortages])) <= target);
        if (weights is not null)
            model.Weights(weights);
        model.Minimize(Functions.Sum(capacities));
        return model.Build();
    }
}
