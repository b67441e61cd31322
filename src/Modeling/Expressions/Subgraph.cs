using System.Numerics;

namespace CompositeOpt.Modeling.Expressions;

/// <summary>
/// Some nodes of one graph and all that they are computed from, in an order of evaluation. It knows the position of
/// each, so a walk can keep what it finds in plain arrays.
/// </summary>
/// <remarks>
/// The positions are in a table with an entry for every node of the graph. A model is often walked row by row, so that
/// table is borrowed, and handed back clean on disposal: a walk then costs only as much as the nodes that it meets.
/// </remarks>
internal sealed class Subgraph : IDisposable
{
    /// <summary>Sorting a node's number takes about as long as scanning this many entries of the table.</summary>
    private const int EntriesPerSort = 16;

    [ThreadStatic]
    private static Stack<int[]>? spareTables;

    // By the number of a node, its position counted from 1, or 0 if it is not here.
    private int[] positions = [];

    /// <param name="roots">Nodes of one graph.</param>
    /// <param name="isOpaque">Accepts the nodes below which nothing is visited.</param>
    public Subgraph(IEnumerable<Node> roots, Func<Node, bool>? isOpaque = null)
    {
        Node[] tops = [.. roots];
        if (tops.Length == 0)
            return;

        var graph = tops[0].Graph;
        if (!Array.TrueForAll(tops, root => root.Graph == graph))
            throw new ArgumentException("The nodes are of different graphs.", nameof(roots));
        positions = Borrow(graph.Count);
        List<int> found = [];
        Mark(tops, found);
        for (var next = 0; next < found.Count; next++)
        {
            var node = graph[found[next]];
            if (isOpaque?.Invoke(node) != true)
                Mark(node.Arguments, found);
        }

        Sort(found);
        Nodes.Capacity = found.Count;
        foreach (var id in found)
        {
            Nodes.Add(graph[id]);
            positions[id] = Nodes.Count;
        }
    }

    public List<Node> Nodes { get; } = [];

    public int Count => Nodes.Count;

    /// <summary>Where one of <see cref="Nodes"/> stands among them.</summary>
    public int PositionOf(Node node) => positions[node.Id] - 1;

    /// <summary>What a walk has found for each of some nodes, given what it has found by position.</summary>
    public Node[] Pick(Node[] nodes, Node[] byPosition)
    {
        var picked = new Node[nodes.Length];
        for (var i = 0; i < picked.Length; i++)
            picked[i] = byPosition[PositionOf(nodes[i])];
        return picked;
    }

    public void Dispose()
    {
        if (positions.Length == 0)
            return;
        foreach (var node in Nodes)
            positions[node.Id] = 0;
        spareTables ??= [];
        spareTables.Push(positions);
        positions = [];
    }

    private static int[] Borrow(int length)
    {
        var spare = spareTables is { Count: > 0 } ? spareTables.Pop() : [];
        return spare.Length >= length ? spare : new int[BitOperations.RoundUpToPowerOf2((uint)length)];
    }

    private void Mark(Node[] nodes, List<int> found)
    {
        foreach (var node in nodes)
        {
            if (positions[node.Id] != 0)
                continue;
            positions[node.Id] = 1;
            found.Add(node.Id);
        }
    }

    private void Sort(List<int> found)
    {
        var least = int.MaxValue;
        var greatest = 0;
        foreach (var id in found)
        {
            least = Math.Min(least, id);
            greatest = Math.Max(greatest, id);
        }

        if ((greatest - least) / EntriesPerSort > found.Count)
        {
            found.Sort();
            return;
        }

        found.Clear();
        for (var id = least; id <= greatest; id++)
        {
            if (positions[id] != 0)
                found.Add(id);
        }
    }
}
