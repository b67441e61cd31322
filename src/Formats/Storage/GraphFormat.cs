using CompositeOpt.Modeling.Expressions;
using CompositeOpt.Modeling.Language;
using CompositeOpt.Modeling.Simulation;

namespace CompositeOpt.Formats.Storage;

/// <summary>
/// Expressions as data: each node by the name of its operation, with its arguments and value, in the graph's order.
/// Reading them back keeps that order, and with it the order of every floating-point operation.
/// </summary>
internal static class GraphFormat
{
    private static readonly Leaf[] Leaves =
        [Leaf.Constant, Leaf.Variable, Leaf.Column, Leaf.SecondStageVariable, Leaf.Recourse];

    /// <summary>
    /// Writes the roots and all below them. Returns the number by which <see cref="Read"/> will know each node.
    /// </summary>
    public static Dictionary<Node, int> Write(BinaryWriter writer, IEnumerable<Node> roots, Action<Origin?> writeOrigin)
    {
        var nodes = Graph.Reachable(roots);
        var operations = nodes.Select(node => node.Operation).Distinct().ToList();
        var codes = operations.Index().ToDictionary(entry => entry.Item, entry => entry.Index);
        var numbers = new Dictionary<Node, int>(nodes.Count);
        writer.WriteList(operations, operation => WriteOperation(writer, operation));
        writer.WriteList(nodes, node =>
        {
            writer.Write7BitEncodedInt(codes[node.Operation]);
            if (node.Operation is Leaf)
                writer.Write(node.Value);
            else
                writer.WriteList(node.Arguments, argument => writer.Write7BitEncodedInt(numbers[argument]));
            writeOrigin(node.Graph.OriginOf(node));
            numbers[node] = numbers.Count;
        });
        return numbers;
    }

    /// <summary>Makes the nodes in a new graph. <paramref name="admit"/> may refuse their number first.</summary>
    public static Node[] Read(BinaryReader reader, Func<Origin?> readOrigin, Action<int> admit)
    {
        var operations = reader.ReadList(() => ReadOperation(reader));

        // A node takes at least a byte each for its operation, its arguments and its origin.
        var count = reader.ReadLength(bytesEach: 3);
        admit(count);

        var graph = new Graph();
        var nodes = new Node[count];
        Node ReadArgument() => nodes[reader.Read7BitEncodedInt()]
            ?? throw new InvalidDataException("an expression comes before its argument");
        for (var i = 0; i < count; i++)
        {
            var operation = operations[reader.Read7BitEncodedInt()];
            nodes[i] = operation is Leaf leaf
                ? MakeLeaf(graph, leaf, reader.ReadDouble())
                : Apply(graph, operation, reader.ReadList(ReadArgument));
            var origin = readOrigin();
            if (origin is not null)
                graph.Note(nodes[i], origin);
        }

        return nodes;
    }

    private static void WriteOperation(BinaryWriter writer, Operation operation)
    {
        writer.Write(operation.Name);
        if (operation is WeightedSum sum)
            writer.WriteNumbers(sum.Weights);
    }

    private static Operation ReadOperation(BinaryReader reader)
    {
        var name = reader.ReadString();
        if (name != WeightedSum.StoredName)
            return Find(name);
        var weights = reader.ReadNumbers();
        var areValid = Array.TrueForAll(weights, weight => weight != 0 && double.IsFinite(weight));
        BinaryFormat.Require(areValid, "a weight is 0 or is not finite");
        return new WeightedSum(weights);
    }

    private static Operation Find(string name) =>
        Array.Find(Leaves, leaf => leaf.Name == name) ?? Operations.Find(name) ?? SimulatorOutput.Parse(name)
        ?? throw new InputException($"the stored model uses '{name}', which needs a later version of CompositeOpt");

    private static Node MakeLeaf(Graph graph, Leaf leaf, double value)
    {
        if (leaf == Leaf.Constant)
            return graph.Constant(value);
        var isIndex = double.IsInteger(value) && value is >= 0 and <= int.MaxValue;
        BinaryFormat.Require(isIndex, "an index is not a whole number");
        return graph.Leaf(leaf, (int)value);
    }

    private static Node Apply(Graph graph, Operation operation, Node[] arguments)
    {
        if (operation.Signature is { } signature)
        {
            var required = signature.Operands + signature.Constants.Length;
            BinaryFormat.Require(
                signature.TakesList ? arguments.Length > required : arguments.Length == required,
                $"'{operation.Name}' has the wrong number of arguments");
        }

        if (operation is WeightedSum sum)
        {
            var areOfFirstStage = Array.TrueForAll(arguments, argument => argument.Dependence == Dependence.Decision);
            var fits = areOfFirstStage && arguments.Length == sum.Weights.Length;
            BinaryFormat.Require(fits, "a weighted sum does not have a first-stage term for each weight");
        }

        return graph.Apply(operation, arguments);
    }
}
