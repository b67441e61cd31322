using System.Numerics;

namespace CompositeOpt.Evaluation.Blocks;

/// <summary>
/// Decides where a working set that could travel is used: in its blocks, or as a copy at the coordinator. The answers
/// have the same bits in both places, so this choice may depend on the cluster.
/// </summary>
internal static class WorkingSetPlace
{
    /// <summary>About what a null step takes on one thread for each number in the set, in microseconds.</summary>
    private const double CostOfNumber = 0.006;

    /// <summary>The delay of a round between silos, and what each call adds to it, in microseconds.</summary>
    private const double CostOfRound = 150, CostOfCall = 30;

    /// <summary>A null step asks for a summary, for two brackets about the quantile, and for the cut.</summary>
    private const int RoundsPerStep = 4;

    /// <param name="blocks">The blocks.</param>
    /// <param name="numbers">The size of the set: its scenarios times their columns.</param>
    /// <param name="pageSize">That of its pages. Only a block of 2^k whole pages is a subtree of their sums.</param>
    public static bool IsFasterInBlocks(IScenarioBlocks blocks, double numbers, long pageSize)
    {
        var blockSize = blocks.Ranges[0].Count;
        var sharing = Math.Min(blocks.Processes, blocks.Ranges.Count);
        if (sharing == 1 || blockSize < pageSize || !BitOperations.IsPow2(blockSize))
            return false;

        var onCopy = CostOfNumber * numbers / blocks.Pool.Threads;
        var inBlocks = (onCopy / sharing) + (RoundsPerStep * (CostOfRound + (sharing * CostOfCall)));
        return inBlocks < onCopy;
    }
}
