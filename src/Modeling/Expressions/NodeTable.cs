namespace CompositeOpt.Modeling.Expressions;

/// <summary>
/// The nodes of a graph, found by their contents. It is a hash table with linear probing that holds nothing but the
/// nodes: a dictionary's key and entry for each would double the memory of a graph, and the time that it takes to
/// derive one.
/// </summary>
internal sealed class NodeTable(Graph graph)
{
    private Node?[] slots = new Node?[64];

    public int Count { get; private set; }

    /// <summary>The node with these contents, which is made if there is none.</summary>
    public Node Intern(Operation operation, Node[] arguments, double value)
    {
        var slot = SlotFor(operation, arguments, value);
        if (slots[slot] is { } known)
            return known;

        var node = new Node(graph, Count, operation, arguments, value, operation.DependenceOf(arguments));
        slots[slot] = node;
        Count++;

        // Linear probing is fast for as long as half the slots are free.
        if (2 * Count > slots.Length)
            Grow();
        return node;
    }

    private static bool Holds(Node node, Operation operation, Node[] arguments, double value)
    {
        if (node.Operation != operation || !node.Value.Equals(value) || node.Arguments.Length != arguments.Length)
            return false;
        for (var i = 0; i < arguments.Length; i++)
        {
            if (node[i] != arguments[i])
                return false;
        }

        return true;
    }

    /// <summary>The slot of the node with these contents, or else the free one that it would take.</summary>
    private int SlotFor(Operation operation, Node[] arguments, double value)
    {
        // Fibonacci hashing: the product's leading bits depend on all of its factor's.
        const ulong Golden = 0x9E3779B97F4A7C15;
        var hash = (((ulong)operation.GetHashCode() << 32) | (uint)value.GetHashCode()) * Golden;
        foreach (var argument in arguments)
            hash = (ulong.RotateLeft(hash, 23) + (ulong)argument.Id) * Golden;

        var slot = (int)(hash >> (1 + (int)ulong.LeadingZeroCount((ulong)slots.Length)));
        while (slots[slot] is { } taken && !Holds(taken, operation, arguments, value))
            slot = (slot + 1) & (slots.Length - 1);
        return slot;
    }

    private void Grow()
    {
        var old = slots;
        slots = new Node?[4 * old.Length];
        foreach (var node in old)
        {
            if (node is not null)
                slots[SlotFor(node.Operation, node.Arguments, node.Value)] = node;
        }
    }
}
