using CompositeOpt.Core.Branching;

namespace CompositeOpt.Core.Tests.Drivers;

public sealed class OpenNodesTests
{
    [Theory]
    [InlineData(4, 4)]
    [InlineData(OpenNodes.MostWaiting, 256)]
    public void Every_leaf_is_reached_under_a_rising_bound_and_the_queue_keeps_its_limit(int limit, int longest)
    {
        const int Depth = 8;
        var open = new OpenNodes(limit);
        open.Add(new TreeNode(null, 0));
        var (leaves, waiting, bound) = (0, 0, 0.0);

        while (open.Take(cutoff: double.PositiveInfinity) is { } node)
        {
            Assert.InRange(open.Bound, bound, node.Bound);
            bound = open.Bound;
            var child = new TreeNode(null, node.Bound + 1);
            if (node.Bound < Depth)
                open.Branch(child, child, hasDecision: true);
            else
                open.Close(node.Bound);
            leaves += node.Bound == Depth ? 1 : 0;
            waiting = Math.Max(waiting, open.Waiting.Count());
            open.Finish();
        }

        Assert.Equal((1 << Depth, Depth), (leaves, open.Bound));
        Assert.InRange(waiting, longest, longest + 1);
    }
}
