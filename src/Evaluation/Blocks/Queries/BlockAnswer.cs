namespace CompositeOpt.Evaluation.Blocks.Queries;

/// <summary>
/// What some consecutive scenarios answer to a query. Neither it nor an array that it holds is ever changed.
/// </summary>
internal abstract class BlockAnswer
{
    /// <summary>
    /// Merges the answers of consecutive blocks, at least one, over the same binary tree by which a block sums its
    /// chunks. Any aligned run of 2^k blocks is a subtree, so it may be merged beforehand, anywhere, to the same bits.
    /// </summary>
    /// <param name="answers">The answers in the blocks' order. The array is overwritten.</param>
    public static TAnswer MergeAll<TAnswer>(TAnswer[] answers)
        where TAnswer : BlockAnswer
    {
        for (var gap = 1; gap < answers.Length; gap *= 2)
        {
            for (var k = 0; k + gap < answers.Length; k += 2 * gap)
                answers[k] = (TAnswer)answers[k].MergeWith(answers[k + gap]);
        }

        return answers[0];
    }

    /// <summary>The answer for these scenarios and those that follow, given their answer to the same query.</summary>
    public abstract BlockAnswer MergeWith(BlockAnswer next);

    /// <summary>The answer as one run of numbers, which goes between processes as its bytes.</summary>
    public abstract double[] ToWire();
}

/// <inheritdoc/>
internal abstract class BlockAnswer<TSelf> : BlockAnswer
    where TSelf : BlockAnswer<TSelf>
{
    /// <summary>
    /// The answer for these scenarios and those that follow them. It is associative, but for the rounding of sums.
    /// </summary>
    public abstract TSelf Merge(TSelf next);

    public sealed override BlockAnswer MergeWith(BlockAnswer next) => Merge((TSelf)next);
}
