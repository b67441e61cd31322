using CompositeOpt.Evaluation.Blocks;

namespace CompositeOpt.Evaluation.Tests.Blocks;

public sealed class ValueScansTests
{
    [Fact]
    public Task A_scan_finds_the_values_that_reach_a_threshold_or_are_undefined() => Property.ForSeeds(200, seed =>
    {
        var random = new Random(seed);
        double Draw() => random.Next(20) == 0 ? double.NaN : random.Next(20);
        double[] values = [.. Enumerable.Range(0, random.Next(300)).Select(_ => Draw())];
        var threshold = random.Next(22);
        Assert.Equal(Enumerable.Range(0, values.Length).Where(i => values[i] >= threshold || double.IsNaN(values[i])),
            ValueScans.NotBelow(values, threshold, new int[values.Length + 1]).ToArray());
    });
}
