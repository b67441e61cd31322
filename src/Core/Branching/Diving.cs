using CompositeOpt.Core.Oracles;

namespace CompositeOpt.Core.Branching;

/// <summary>
/// Finds decisions long before the tree reaches them. A dive rounds the integer that is nearest to whole, solves again,
/// and goes on until the point is whole or worse than the best (fractional diving: Berthold, 2006). It leaves the tree
/// as it is, but its cuts stay in the pool.
/// </summary>
internal sealed class Diving(Integrality integers, SearchRecord record, INodeSolver solver)
{
    /// <summary>A new dive begins while dives have taken at most one in so many of the nodes.</summary>
    private const int NodesPerDivingNode = 10;

    private long spent;

    public bool IsDue => NodesPerDivingNode * spent <= record.Nodes;

    /// <param name="box">The bounds of a node.</param>
    /// <param name="from">Its result.</param>
    /// <param name="lowest">The lowest bound in the tree.</param>
    /// <param name="onNode">Is told of each node, and says whether to go on.</param>
    public async Task RunAsync(Box box, NodeResult from, double lowest, Func<Task<bool>> onNode)
    {
        // Where a rounding leads nowhere, the other one is tried, once in a dive.
        var mayTurn = true;
        for (var depth = 0; depth < 2 * integers.Variables.Length && Choose(box, from) is var (j, isUp); depth++)
        {
            var child = Rounded(box, j, from.Point![j], isUp);
            var result = await solver.SolveAsync(child, from.Bound, lowest);
            spent++;
            if (!await onNode())
                return;
            if (double.IsPositiveInfinity(result.Bound) && mayTurn)
            {
                mayTurn = false;
                child = Rounded(box, j, from.Point[j], !isUp);
                result = await solver.SolveAsync(child, from.Bound, lowest);
            }

            (box, from) = (child, result);
        }
    }

    private static Box Rounded(Box box, int variable, double value, bool isUp)
    {
        var child = box.Copy();
        if (isUp)
            child.Lower[variable] = Math.Ceiling(value);
        else
            child.Upper[variable] = Math.Floor(value);
        return child;
    }

    /// <summary>The next rounding; null at the end of a dive. To say yes settles more, so a binary goes up.</summary>
    private (int Variable, bool IsUp)? Choose(Box box, NodeResult at)
    {
        if (at.Point is not { } point || at.Bound >= record.Cutoff)
            return null;
        (int, bool)? chosen = null;
        var nearest = double.PositiveInfinity;
        foreach (var j in integers.Variables)
        {
            var isUp = box.Upper[j] - box.Lower[j] == 1 || Math.Round(point[j]) > point[j];
            var distance = isUp ? Math.Ceiling(point[j]) - point[j] : point[j] - Math.Floor(point[j]);
            if (Integrality.Fraction(point[j]) > Integrality.Tolerance && distance < nearest)
                (chosen, nearest) = ((j, isUp), distance);
        }

        return chosen;
    }
}
