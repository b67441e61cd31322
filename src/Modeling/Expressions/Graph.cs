namespace CompositeOpt.Modeling.Expressions;

/// <summary>The text of an expression as the user wrote it, and its place if it came from a file.</summary>
internal sealed record Origin(string Text, SourceLocation? Location);

/// <summary>
/// A set of expressions that share their common parts. Constants are folded as nodes are made. Nodes are numbered in an
/// order of evaluation, so that every walk over them is a loop and no depth of nesting can exhaust the stack.
/// </summary>
/// <remarks>
/// Only one thread may add to a graph. Code that derives expressions from a finished model does so in a new graph.
/// </remarks>
internal sealed class Graph
{
    private readonly NodeTable nodes;

    // By the number of a node. It ends after the last node that has one, or later.
    private Origin?[] origins = [];
    private HashSet<Node>? unwritten;
    private List<string>? warnings;

    public Graph() => nodes = new NodeTable(this);

    public int Count => nodes.Count;

    /// <summary>The node with an <see cref="Node.Id"/>.</summary>
    public Node this[int id] => nodes[id];

    /// <summary>What a program that builds a model in this graph should be told.</summary>
    public List<string> Warnings => warnings ??= [];

    // Adding 0 turns −0 into 0, so that there is one zero.
    public Node Constant(double value) => nodes.Intern(Expressions.Leaf.Constant, [], value + 0.0);

    public Node Variable(int index) => Leaf(Expressions.Leaf.Variable, index);

    public Node Column(int index) => Leaf(Expressions.Leaf.Column, index);

    public Node Leaf(Leaf kind, int index) => nodes.Intern(kind, [], index);

    /// <summary>The node for an operation on arguments of this graph. The graph keeps the array.</summary>
    public Node Apply(Operation operation, params Node[] arguments)
    {
        if (operation is Function function && arguments.Length > 0 && Array.TrueForAll(arguments, a => a.IsConstant))
            return Constant(function.Evaluate(Array.ConvertAll(arguments, a => a.Value)));
        return operation.Simplify(this, arguments) ?? nodes.Intern(operation, arguments, 0);
    }

    public Node Sum(IEnumerable<Node> terms) => Apply(Arithmetic.Sum, [.. terms]);

    /// <summary>
    /// Makes here what <paramref name="node"/> is in its own graph, on the given arguments, with its origin.
    /// </summary>
    public Node Copy(Node node, Node[] arguments)
    {
        var operation = node.Operation;
        var copy = operation is Leaf ? nodes.Intern(operation, [], node.Value) : Apply(operation, arguments);
        if (node.Graph.OriginOf(node) is { } origin)
            Note(copy, origin);
        return copy;
    }

    /// <summary>
    /// Copies expressions into this graph. <paramref name="replace"/> sees each node with its copied arguments, and may
    /// give something to stand for it. Nothing below a node that <paramref name="isOpaque"/> accepts is visited.
    /// </summary>
    public Node[] Import(
        IReadOnlyList<Node> roots, Func<Node, Node[], Node?>? replace = null, Func<Node, bool>? isOpaque = null)
    {
        using var originals = new Subgraph(roots, isOpaque);
        var copies = new Node[originals.Count];
        for (var k = 0; k < copies.Length; k++)
        {
            var node = originals.Nodes[k];
            var isWhole = isOpaque?.Invoke(node) == true || node.Arguments.Length == 0;
            var arguments = isWhole ? [] : originals.Pick(node.Arguments, copies);
            copies[k] = replace?.Invoke(node, arguments) ?? Copy(node, arguments);
        }

        return originals.Pick([.. roots], copies);
    }

    /// <summary>Records where a node was written. The first place given is kept.</summary>
    public void Note(Node node, Origin origin)
    {
        var wasUnwritten = unwritten?.Remove(node) == true;
        if (node.Id >= origins.Length)
            Array.Resize(ref origins, 2 * Count);
        if (wasUnwritten || origins[node.Id] is null)
            origins[node.Id] = origin;
    }

    /// <summary>
    /// Lends a part the origin of the whole, as the mean within a variance has, until the part itself is written.
    /// </summary>
    public void NoteAsPart(Node part, Origin whole)
    {
        Note(part, whole);
        unwritten ??= [];
        unwritten.Add(part);
    }

    /// <summary>Whether a node has an origin that is not merely lent.</summary>
    public bool IsWritten(Node node) => OriginOf(node) is not null && unwritten?.Contains(node) != true;

    public Origin? OriginOf(Node node) => node.Graph == this && node.Id < origins.Length ? origins[node.Id] : null;

    /// <summary>The roots and all that they are computed from, in an order of evaluation.</summary>
    public static List<Node> Reachable(IEnumerable<Node> roots, Func<Node, bool>? isOpaque = null)
    {
        using var reached = new Subgraph(roots, isOpaque);
        return reached.Nodes;
    }
}
