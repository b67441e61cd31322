using static CompositeOpt.Client.Tests.RareEvents.Cases;

namespace CompositeOpt.Client.Tests.RareEvents;

public sealed class IntervalTests(Xunit.Abstractions.ITestOutputHelper output)
{
    /// <summary>
    /// Of so many 95% intervals, from 91% to 98.5% cover the truth in about 49 trials of 50.
    /// </summary>
    private const int Intervals = 180;

    /// <summary>Each case has capacities whose probabilities fall from about 1e-4 to about 1e-9.</summary>
    [Theory]
    [InlineData("probability((z[1] + z[2])/sqrt(2) > c)", 3.72, 6)]
    [InlineData("probability(abs(z[1]*z[2]) > c)", 7.9, 19)]
    [InlineData("bpf((z[1] + z[2])/sqrt(2) - c)", 3.96, 6.16)]
    public async Task Intervals_cover_known_probabilities_95_times_in_100(string measure, double first, double last)
    {
        var covered = 0;
        for (var seed = 0; seed < Intervals; seed++)
        {
            var capacity = first + ((last - first) * (seed % 6) / 5);
            var text = Text($"{measure} <= 1e-6", 2, count: 4000, scenarios: $"seed: {seed}");
            var appraisal = await EvaluateAsync(text, capacity);
            var truth = measure.StartsWith("bpf", StringComparison.Ordinal) ? Buffered(capacity)
                : measure.Contains("abs", StringComparison.Ordinal) ? ProductAbove(capacity)
                : Above(capacity);
            var estimate = appraisal.Constraints[0].Value;
            covered += estimate.Lower <= truth && truth <= estimate.Upper ? 1 : 0;
            Assert.InRange((estimate.Upper - estimate.Lower) / truth ?? 0, 0.05, 0.5);
        }

        output.WriteLine($"{measure}: {covered} of {Intervals} cover");
        Assert.InRange((double)covered / Intervals, 0.91, 0.985);
    }

    [Fact]
    public async Task An_appraisal_has_the_share_of_each_cut_set_and_the_inputs_that_drive_it()
    {
        const string Limit = "probability(max(0.6*z[1] + 0.8*z[2] - c[1], z[3] - c[2])) <= 1e-6";
        var appraisal = await EvaluateAsync(Text(Limit, 4, 2), 5, 5.4);
        var found = appraisal.Constraints[0];

        Assert.Equal(SamplingMethod.Importance, appraisal.Sampling);
        Assert.Equal(Standing.Met, found.Standing);
        var share = Above(5) / (Above(5) + Above(5.4));
        Assert.Equal(share, found.CutSets[0].Share, 0.02);
        Assert.Equal(["z[2]", "z[1]", "z[3]"], found.Drivers.Select(driver => driver.Name));
        Assert.Equal(0.64 * share, found.Drivers[0].Share, 0.06);
        Assert.Equal(4, found.Drivers[0].MedianInFailure, 0.25);
    }

    [Theory]
    [InlineData(0, Standing.Missed)]
    [InlineData(4.5, Standing.Missed)]
    [InlineData(5.5, Standing.Met)]
    [InlineData(100, Standing.Met)]
    public async Task A_design_is_judged_however_far_it_is_from_its_target(double capacity, Standing standing)
    {
        var appraisal = await EvaluateAsync(Text("bpf(z - c) <= 1e-6; probability(z > c) <= 1e-6"), capacity);
        Assert.All(appraisal.Constraints, constraint => Assert.Equal(standing, constraint.Standing));
    }

    /// <summary>The probability of the tail of a standard normal input whose mean is the capacity.</summary>
    private static double Buffered(double capacity)
    {
        double Excess(double z) => (MathNet.Numerics.Distributions.Normal.PDF(0, 1, z) / Above(z)) - capacity;
        return Above(MathNet.Numerics.FindRoots.OfFunction(Excess, 0, 8));
    }
}
