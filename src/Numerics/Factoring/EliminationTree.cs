namespace CompositeOpt.Numerics.Factoring;

/// <summary>
/// The tree in which a column's parent is the first row below its diagonal in the factor (Liu, 1990). Its columns are
/// numbered in postorder, which changes no fill and makes each subtree a range.
/// </summary>
internal sealed class EliminationTree
{
    public EliminationTree(Graph graph, int[] order)
    {
        var parents = ParentsOf(graph, order);
        var renumbered = Postorder(parents);
        Order = new int[order.Length];
        Parents = new int[order.Length];
        for (var column = 0; column < order.Length; column++)
        {
            Order[renumbered[column]] = order[column];
            Parents[renumbered[column]] = parents[column] < 0 ? -1 : renumbered[parents[column]];
        }

        Columns = Graph.Inverse(Order);
        Heights = CountHeights(graph);
    }

    /// <summary>The node of each column.</summary>
    public int[] Order { get; }

    /// <summary>The column of each node.</summary>
    public int[] Columns { get; }

    /// <summary>The parent of each column, or −1.</summary>
    public int[] Parents { get; }

    /// <summary>The entries of each column of the factor, with its diagonal.</summary>
    public int[] Heights { get; }

    private static int[] ParentsOf(Graph graph, int[] order)
    {
        var columns = Graph.Inverse(order);
        var parents = Graph.Unset(order.Length);
        var ancestors = Graph.Unset(order.Length);
        for (var row = 0; row < order.Length; row++)
        {
            foreach (var neighbour in graph[order[row]])
            {
                var column = columns[neighbour];
                while (column >= 0 && column < row)
                {
                    var ancestor = ancestors[column];
                    ancestors[column] = row;
                    if (ancestor < 0)
                        parents[column] = row;
                    column = ancestor;
                }
            }
        }

        return parents;
    }

    /// <summary>Each column's number in postorder. A parent hands out its range from the end.</summary>
    private static int[] Postorder(int[] parents)
    {
        var sizes = SubtreeSizes(parents);
        var numbers = new int[parents.Length];
        var nextFree = new int[parents.Length];
        var nextRoot = parents.Length - 1;
        for (var column = parents.Length - 1; column >= 0; column--)
        {
            ref var free = ref parents[column] < 0 ? ref nextRoot : ref nextFree[parents[column]];
            numbers[column] = free;
            nextFree[column] = free - 1;
            free -= sizes[column];
        }

        return numbers;
    }

    private static int[] SubtreeSizes(int[] parents)
    {
        var sizes = new int[parents.Length];
        for (var column = 0; column < parents.Length; column++)
        {
            sizes[column]++;
            if (parents[column] >= 0)
                sizes[parents[column]] += sizes[column];
        }

        return sizes;
    }

    /// <summary>
    /// The method of Gilbert, Ng and Peyton (1994). The columns in a row of the factor form a subtree. With +1 at each
    /// of its leaves, and −1 where two leaves meet and above its root, the sum below a column is 1 just if it belongs.
    /// </summary>
    private int[] CountHeights(Graph graph)
    {
        var n = Order.Length;
        var sizes = SubtreeSizes(Parents);
        var heights = new int[n];
        var lastLeaves = Graph.Unset(n);
        var lastSeen = Graph.Unset(n);
        var ancestors = Graph.Unset(n);
        for (var column = 0; column < n; column++)
        {
            heights[column] += sizes[column] == 1 ? 1 : 0;
            foreach (var neighbour in graph[Order[column]])
            {
                var row = Columns[neighbour];
                if (row < column)
                    continue;
                var isLeaf = lastSeen[row] <= column - sizes[column];
                lastSeen[row] = column;
                if (!isLeaf)
                    continue;
                heights[column]++;
                if (lastLeaves[row] >= 0)
                    heights[Root(ancestors, lastLeaves[row])]--;
                lastLeaves[row] = column;
            }

            ancestors[column] = Parents[column];
        }

        for (var column = 0; column < n; column++)
        {
            if (Parents[column] >= 0)
                heights[Parents[column]] += heights[column] - 1;
        }

        return heights;
    }

    private static int Root(int[] ancestors, int column)
    {
        var root = column;
        while (ancestors[root] >= 0)
            root = ancestors[root];
        while (column != root)
        {
            var ancestor = ancestors[column];
            ancestors[column] = root;
            column = ancestor;
        }

        return root;
    }
}
