using System.Numerics;
using CompositeOpt.Evaluation.Blocks.Queries;

namespace CompositeOpt.Grains.Blocks;

/// <summary>The merged answer of a subtree, with the number of its first block.</summary>
internal sealed record SubtreeAnswer(int First, BlockAnswer Answer)
{
    /// <summary>
    /// Merges subtrees that together are all the blocks asked, as <see cref="BlockAnswer.MergeAll"/> would have merged
    /// those.
    /// </summary>
    /// <param name="parts">The subtrees in any order. They are sorted.</param>
    public static BlockAnswer MergeAll(List<SubtreeAnswer> parts)
    {
        parts.Sort((a, b) => a.First.CompareTo(b.First));
        return Merge(parts, 0, parts.Count);
    }

    // The tree parts some blocks where a block's number is a multiple of the highest power of two.
    private static BlockAnswer Merge(List<SubtreeAnswer> parts, int from, int end)
    {
        if (end - from == 1)
            return parts[from].Answer;

        var middle = from + 1;
        for (var k = middle + 1; k < end; k++)
        {
            if (BitOperations.TrailingZeroCount(parts[k].First) > BitOperations.TrailingZeroCount(parts[middle].First))
                middle = k;
        }

        return Merge(parts, from, middle).MergeWith(Merge(parts, middle, end));
    }
}
