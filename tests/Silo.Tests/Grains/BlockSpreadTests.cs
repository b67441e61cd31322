using CompositeOpt.Grains.Blocks;

namespace CompositeOpt.Silo.Tests.Grains;

public sealed class BlockSpreadTests
{
    [Fact]
    public void Every_leading_run_of_blocks_stays_even_as_silos_come_and_go()
    {
        var random = new Random(1);
        var homes = new string?[97];
        for (var change = 0; change < 200; change++)
        {
            string[] silos = ["a", .. "bcdefg".Where(_ => random.Next(2) == 0).Select(name => $"{name}")];
            homes = BlockSpread.Rebalance(homes, silos);
            for (var count = 1; count <= homes.Length; count++)
            {
                var share = count / silos.Length;
                foreach (var silo in silos)
                    Assert.InRange(homes.Take(count).Count(home => home == silo), share, share + 1);
            }
        }
    }

    [Fact]
    public void A_third_silo_moves_a_third_of_the_blocks()
    {
        var before = BlockSpread.Rebalance(new string?[60], ["a", "b"]);
        var after = BlockSpread.Rebalance(before, ["a", "b", "c"]);
        Assert.Equal(20, before.Zip(after).Count(pair => pair.First != pair.Second));
    }
}
