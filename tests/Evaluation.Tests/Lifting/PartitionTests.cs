using CompositeOpt.Evaluation.Lifting;

namespace CompositeOpt.Evaluation.Tests.Lifting;

public sealed class PartitionTests
{
    [Theory]
    [InlineData(50, 3)]
    [InlineData(1 << 14, 40)]
    [InlineData(200_000, 40)]
    public void Refinement_keeps_each_scenario_in_one_group_and_ends_with_each_group_on_one_side(int count, int most)
    {
        var random = new Random(count);
        var template = new Template(measure: null, isWeighted: false);
        template.Outcomes.Add(new Measured([], Threshold: 0, Tail: 0.1));
        var partition = new Partition(count, runs: 2);
        for (var round = 0; round < 3; round++)
        {
            double[] outcomes = [.. Enumerable.Range(0, count).Select(_ => Math.Round(random.NextDouble(), 3))];
            var sides = new Sides(template, outcomes, shared: [0.7]);
            var singles = partition.Groups.Count(group => group.Length == 1);
            Assert.True(partition.Refine(sides, most));
            Assert.Equal(Enumerable.Range(0, count), partition.Groups.SelectMany(group => group).Order());
            Assert.All(partition.Groups, group => Assert.Single(group.Select(s => outcomes[s] > 0.7).Distinct()));
            Assert.InRange(partition.Groups.Count(group => group.Length == 1) - singles, 1, 4 * most);
            Assert.False(partition.Refine(sides, most));
        }
    }

    [Fact]
    public void Refining_everywhere_ends_with_each_scenario_by_itself()
    {
        var partition = new Partition(scenarios: 17, runs: 1);
        var rounds = 0;
        while (partition.RefineEverywhere())
            rounds++;
        Assert.Equal(3, rounds);
        Assert.Equal(Enumerable.Range(0, 17), partition.Groups.Select(group => Assert.Single(group)));
    }
}
