using System.Numerics;
using CompositeOpt.Evaluation.Blocks.Queries;
using CompositeOpt.Grains.Blocks;

namespace CompositeOpt.Silo.Tests.Grains;

public sealed class BlockSpreadTests
{
    [Theory]
    [InlineData(1)]
    [InlineData(97)]
    [InlineData(1000)]
    public void Shares_are_subtrees_and_stay_even_in_every_leading_run_as_silos_come_and_go(int blocks)
    {
        var random = new Random(1);
        List<Placed<string>> deal = [];
        for (var change = 0; change < 40; change++)
        {
            string[] silos = ["a", .. "bcdefg".Where(_ => random.Next(2) == 0).Select(name => $"{name}")];
            deal = BlockSpread.Deal(blocks, silos, deal);
            Assert.All(deal, placed => Assert.True(BitOperations.IsPow2(placed.Blocks.Count)));
            Assert.All(deal, placed => Assert.Equal(0, placed.Blocks.First % placed.Blocks.Count));

            var loads = silos.ToDictionary(silo => silo, _ => 0);
            foreach (var (block, home) in Homes(deal).Index())
            {
                loads[home]++;
                Assert.InRange(loads[home], 1, (1.25 * block / silos.Length) + 1);
            }

            Assert.Equal(blocks, loads.Values.Sum());
            Assert.InRange(loads.Values.Max() - loads.Values.Min(), 0, 1);
        }
    }

    [Fact]
    public void Ten_thousand_blocks_on_four_silos_make_a_few_dozen_answers_for_each()
    {
        var deal = BlockSpread.Deal<string>(10_000, ["a", "b", "c", "d"], []);
        Assert.All(deal.CountBy(placed => placed.Silo), silo => Assert.InRange(silo.Value, 1, 50));
    }

    [Theory]
    [InlineData(15, 5)]
    [InlineData(60, 30)]
    [InlineData(1000, 500)]
    public void A_third_silo_moves_from_a_third_to_half_of_the_blocks(int blocks, int mostMoved)
    {
        var before = BlockSpread.Deal<string>(blocks, ["a", "b"], []);
        var after = BlockSpread.Deal(blocks, ["a", "b", "c"], before);
        var moved = Homes(before).Zip(Homes(after)).Count(pair => pair.First != pair.Second);
        Assert.InRange(moved, blocks / 3, mostMoved);
    }

    [Fact]
    public void A_trend_and_an_alternation_in_the_cost_of_blocks_are_shared_equally()
    {
        var homes = Homes(BlockSpread.Deal<string>(32, ["a", "b"], []));
        int Load(string silo, Func<int, int> cost) => Enumerable.Range(0, 32).Where(k => homes[k] == silo).Sum(cost);
        Assert.Equal(Load("a", block => block), Load("b", block => block));
        Assert.Equal(Load("a", block => block % 2), Load("b", block => block % 2));
    }

    [Fact]
    public void Merging_the_subtrees_first_changes_no_bit()
    {
        var random = new Random(2);
        for (var blocks = 1; blocks < 300; blocks++)
        {
            SumsAnswer[] answers = [.. Enumerable.Range(0, blocks).Select(_ => new SumsAnswer([random.NextDouble()]))];
            var parts = BlockSpread.Deal<string>(blocks, ["a", "b", "c"], []).OrderBy(placed => placed.Silo)
                .Select(placed => placed.Blocks)
                .Select(part => new SubtreeAnswer(part.First, BlockAnswer.MergeAll(answers[part.First..part.End])));
            var merged = SubtreeAnswer.MergeAll([.. parts]);
            Assert.Equal(BlockAnswer.MergeAll(answers).Sums, merged.ToWire());
        }
    }

    private static string[] Homes(List<Placed<string>> deal) =>
        [.. deal.SelectMany(placed => Enumerable.Repeat(placed.Silo, placed.Blocks.Count))];
}
