using CompositeOpt.Evaluation.Blocks.Queries;

namespace CompositeOpt.Evaluation.Blocks;

/// <summary>
/// Graham's rule for uneven work: the blocks that took longest in the last pass begin first, so that no thread starts a
/// long one as the others finish. The clock decides only when a block is asked, which changes no answer.
/// </summary>
internal static class LongestFirst
{
    /// <summary>The order in which to ask some blocks; null if the query costs all of them the same.</summary>
    public static int[]? Order(BlockQuery query, int blocks, Func<int, double> secondsOf)
    {
        if (query is not (FunctionsQuery or FunctionSumsQuery) || query.At.Fidelity.UsesStoredCuts)
            return null;

        var order = new int[blocks];
        var keys = new double[blocks];
        for (var block = 0; block < blocks; block++)
        {
            // Blocks that have no time yet stay in their own order.
            var seconds = secondsOf(block);
            order[block] = block;
            keys[block] = seconds > 0 ? -seconds : block;
        }

        Array.Sort(keys, order);
        return order;
    }
}
