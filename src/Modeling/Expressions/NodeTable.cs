using System.Numerics;

namespace CompositeOpt.Modeling.Expressions;

/// <summary>
/// The nodes of a graph, by their numbers and by their contents. The latter is a hash table with linear probing whose
/// slots are plain numbers, so that a search seldom touches a node, and the garbage collector never reads the table.
/// </summary>
internal sealed class NodeTable(Graph graph)
{
    // A slot has a node's hash in its upper half, and its number plus 1 in the lower. A free one is 0.
    private ulong[] slots = new ulong[64];
    private Node[] nodes = new Node[32];

    public int Count { get; private set; }

    public Node this[int id] => nodes[id];

    /// <summary>The node with these contents, which is made if there is none.</summary>
    public Node Intern(Operation operation, Node[] arguments, double value)
    {
        var hash = HashOf(operation, arguments, value);
        var slot = FirstSlot(hash);
        for (; slots[slot] != 0; slot = NextSlot(slot))
        {
            var id = slots[slot] - hash - 1;
            if (id < (ulong)Count && Holds(nodes[id], operation, arguments, value))
                return nodes[id];
        }

        var node = new Node(graph, Count, operation, arguments, value, operation.DependenceOf(arguments));
        nodes[Count] = node;
        Count++;
        slots[slot] = hash + (ulong)Count;

        // Linear probing is fast for as long as half the slots are free.
        if (Count == nodes.Length)
            Grow();
        return node;
    }

    private static bool Holds(Node node, Operation operation, Node[] arguments, double value)
    {
        if (!operation.Equals(node.Operation) || !node.Value.Equals(value) || node.Arguments.Length != arguments.Length)
            return false;
        for (var i = 0; i < arguments.Length; i++)
        {
            if (node[i] != arguments[i])
                return false;
        }

        return true;
    }

    /// <summary>A number whose lower half is 0.</summary>
    private static ulong HashOf(Operation operation, Node[] arguments, double value)
    {
        // Fibonacci hashing: the product's leading bits depend on all of its factor's.
        const ulong Golden = 0x9E3779B97F4A7C15;
        var hash = (((ulong)operation.GetHashCode() << 32) | (uint)value.GetHashCode()) * Golden;
        foreach (var argument in arguments)
            hash = (ulong.RotateLeft(hash, 23) + (ulong)argument.Id) * Golden;
        return hash >> 32 << 32;
    }

    private int FirstSlot(ulong hash) => (int)(hash >> (1 + BitOperations.LeadingZeroCount((ulong)slots.Length)));

    private int NextSlot(int slot) => (slot + 1) & (slots.Length - 1);

    private void Grow()
    {
        Array.Resize(ref nodes, 2 * nodes.Length);
        var old = slots;
        slots = new ulong[2 * nodes.Length];
        foreach (var entry in old)
        {
            if (entry == 0)
                continue;
            var slot = FirstSlot(entry);
            while (slots[slot] != 0)
                slot = NextSlot(slot);
            slots[slot] = entry;
        }
    }
}
