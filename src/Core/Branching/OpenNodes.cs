namespace CompositeOpt.Core.Branching;

/// <summary>
/// The leaves of the tree, which together cover the root's box. So the least of their bounds is one for the problem.
/// The node with the lowest bound comes next, which solves the fewest. Until there is a decision, a child does.
/// </summary>
/// <param name="mostWaiting">With so many waiting, each subtree is finished depth first.</param>
internal sealed class OpenNodes(int mostWaiting = OpenNodes.MostWaiting)
{
    /// <summary>So many nodes take about 10 MB of a checkpoint.</summary>
    public const int MostWaiting = 100_000;

    // A heap by bound. Among equal bounds the newest comes first, so that the order follows from the nodes alone.
    private readonly PriorityQueue<Entry, Entry> waiting = new();
    private readonly List<TreeNode> stack = [];
    private long added;

    /// <summary>The least bound of the leaves that are done with.</summary>
    public double ClosedBound { get; set; } = double.PositiveInfinity;

    /// <summary>The node that is being solved.</summary>
    public TreeNode? Current { get; private set; }

    /// <summary>The lowest bound of an open node other than the current one.</summary>
    public double Lowest
    {
        get
        {
            var lowest = waiting.TryPeek(out var first, out _) ? first.Node.Bound : double.PositiveInfinity;
            foreach (var node in stack)
                lowest = Math.Min(lowest, node.Bound);
            return lowest;
        }
    }

    public double Bound => Math.Min(Math.Min(ClosedBound, Lowest), Current?.Bound ?? double.PositiveInfinity);

    /// <summary>The nodes that wait for their bound's turn, the oldest first.</summary>
    public IEnumerable<TreeNode> Waiting =>
        waiting.UnorderedItems.Select(item => item.Element).OrderBy(entry => entry.Number).Select(entry => entry.Node);

    /// <summary>The nodes that come before those, the last first.</summary>
    public IReadOnlyList<TreeNode> Stacked => stack;

    public void Add(TreeNode node)
    {
        var entry = new Entry(node, added++);
        waiting.Enqueue(entry, entry);
    }

    public void Stack(TreeNode node) => stack.Add(node);

    /// <summary>Makes the next node current, closing those that a cutoff has overtaken; null if none is left.</summary>
    public TreeNode? Take(double cutoff)
    {
        for (Current = Next(); Current is { } node && node.Bound >= cutoff; Current = Next())
            Close(node.Bound);
        return Current;
    }

    /// <summary>Notes the bound of a part that will not be searched.</summary>
    public void Close(double bound) => ClosedBound = Math.Min(ClosedBound, bound);

    /// <summary>Ends the current node, all of which is now closed or in other nodes.</summary>
    public void Finish() => Current = null;

    /// <summary>Adds two children, of which the first is to be solved first.</summary>
    /// <param name="first">One child.</param>
    /// <param name="second">The other.</param>
    /// <param name="hasDecision">Whether a feasible decision is known.</param>
    public void Branch(TreeNode first, TreeNode second, bool hasDecision)
    {
        var isFull = waiting.Count >= mostWaiting;
        if (isFull)
            Stack(second);
        else
            Add(second);
        if (isFull || !hasDecision)
            Stack(first);
        else
            Add(first);
    }

    private TreeNode? Next()
    {
        if (stack is not [.., var top])
            return waiting.TryDequeue(out var entry, out _) ? entry.Node : null;
        stack.RemoveAt(stack.Count - 1);
        return top;
    }

    private sealed record Entry(TreeNode Node, long Number) : IComparable<Entry>
    {
        public int CompareTo(Entry? other) =>
            Node.Bound == other!.Node.Bound ? other.Number.CompareTo(Number) : Node.Bound.CompareTo(other.Node.Bound);
    }
}
