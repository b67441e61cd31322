using System.Numerics;
using CompositeOpt.Contracts.Blocks;

namespace CompositeOpt.Grains.Blocks;

/// <summary>Some blocks, and the silo that holds them.</summary>
internal sealed record Placed<TSilo>(Subtree Blocks, TSilo Silo);

/// <summary>Deals blocks out to silos, in rows that give each silo one subtree of the same size.</summary>
/// <remarks>
/// A growing sample asks only the first blocks, so the first rows have single blocks. Later rows have larger subtrees,
/// which a silo merges by itself, and the last are small again, so that all shares are equal to within a block.
/// </remarks>
internal static class BlockSpread
{
    /// <summary>A subtree is at most 1 over this of what its silo has before it, which bounds the unevenness.</summary>
    private const int RowsPerSize = 4;

    /// <summary>
    /// Gives every block a silo. A subtree stays with the holder of its first block unless that silo is gone or has
    /// its share of the row, since moving a block loses its data, its warm starts and its stored cuts.
    /// </summary>
    /// <param name="blocks">The number of blocks.</param>
    /// <param name="silos">The silos.</param>
    /// <param name="before">The previous deal; empty if there was none.</param>
    public static List<Placed<TSilo>> Deal<TSilo>(int blocks, TSilo[] silos, List<Placed<TSilo>> before)
        where TSilo : class
    {
        List<Placed<TSilo>> deal = [];
        var holder = 0;
        TSilo? HolderOf(Subtree subtree)
        {
            while (holder < before.Count && before[holder].Blocks.End <= subtree.First)
                holder++;
            return holder < before.Count ? before[holder].Silo : null;
        }

        for (int first = 0, row = 0; first < blocks; first = deal[^1].Blocks.End, row++)
        {
            var subtrees = Row(first, blocks, silos.Length);
            var turn = DigitSum(row, silos.Length) % silos.Length;
            List<TSilo> free = [.. silos[turn..], .. silos[..turn]];
            var kept = subtrees.ConvertAll(subtree => Claim(free, HolderOf(subtree)));
            for (var k = 0; k < subtrees.Count; k++)
                deal.Add(new Placed<TSilo>(subtrees[k], kept[k] ?? Claim(free, free[0])!));
        }

        return deal;
    }

    private static List<Subtree> Row(int first, int blocks, int silos)
    {
        var largest = Math.Min(first / silos / RowsPerSize, (blocks - first) / silos);
        var size = 1 << BitOperations.Log2((uint)Math.Max(largest, 1));
        List<Subtree> row = [];
        for (var next = first; next < blocks && row.Count < silos; next += size)
            row.Add(new Subtree(next, size));
        return row;
    }

    /// <summary>
    /// Rows that begin at the sum of their number's digits, in the base of the number of silos, share out both a trend
    /// and a cycle in the cost of the scenarios. For two silos that is the Thue–Morse sequence.
    /// </summary>
    private static int DigitSum(int number, int radix)
    {
        var sum = 0;
        for (var rest = number; rest > 0 && radix > 1; rest /= radix)
            sum += rest % radix;
        return sum;
    }

    /// <summary>Takes a silo from those that are free; null if it is not among them.</summary>
    private static TSilo? Claim<TSilo>(List<TSilo> free, TSilo? silo)
        where TSilo : class
    {
        var wasFree = silo is not null && free.Remove(silo);
        return wasFree ? silo : null;
    }
}
