using CompositeOpt.Modeling.Expressions;
using CompositeOpt.Modeling.Language;

namespace CompositeOpt.Evaluation.Importance;

/// <summary>
/// Reads an outcome as the largest of several. Each is then searched by itself, in the few inputs that it has, so it is
/// found whatever its units, and also while the design at hand keeps it far from failing.
/// </summary>
internal static class FailureModes
{
    /// <summary>A maximum that lies under more operations than this is left to the search.</summary>
    private const int DeepestMaximum = 12;

    /// <summary>The modes of an expression in columns and constants; itself, if it has more than so many.</summary>
    public static List<Node> Of(Node outcome, int most)
    {
        var modes = Split(outcome, sign: 1, DeepestMaximum, most) ?? [outcome];
        return [.. modes.Distinct().Where(mode => !mode.IsConstant)];
    }

    /// <summary>
    /// Expressions of which a node is the largest, or for a negative sign the least; null if too many.
    /// </summary>
    private static List<Node>? Split(Node node, int sign, int depth, int most)
    {
        if (depth == 0)
            return [node];

        var operation = node.Operation;
        var isAbs = operation == Operations.Abs && sign > 0;
        if (isAbs || operation == (sign > 0 ? Operations.Max : Operations.Min))
        {
            Node[] rivals = isAbs ? [node[0], -node[0]] : node.Arguments;
            var modes = rivals.SelectMany(rival => Split(rival, sign, depth - 1, most) ?? [rival]).ToList();
            return modes.Count <= most ? modes : rivals.Length <= most ? [.. rivals] : null;
        }

        // Where several arguments have modes, any combination may fail, and none of them is a mode of the whole.
        List<Node>? found = null;
        for (var k = 0; k < node.Arguments.Length; k++)
        {
            var direction = Direction(node, k);
            if (direction == 0 || Split(node[k], sign * direction, depth - 1, most) is not { Count: > 1 } modes)
                continue;
            if (found is not null)
                return [node];
            found = modes.ConvertAll(mode => WithArgument(node, k, mode));
        }

        return found ?? [node];
    }

    /// <summary>1 if a node rises with an argument, −1 if it falls, and 0 if that is not plain to see.</summary>
    private static int Direction(Node node, int argument)
    {
        var operation = node.Operation;
        if (operation == Operations.Sum)
            return 1;
        if (operation == Operations.Subtract)
            return argument == 0 ? 1 : -1;

        var isScaled = operation == Operations.Multiply || (operation == Operations.Divide && argument == 0);
        var factor = isScaled ? node[1 - argument] : null;
        return factor is { IsConstant: true, Value: not double.NaN } ? Math.Sign(factor.Value) : 0;
    }

    private static Node WithArgument(Node node, int place, Node argument)
    {
        Node[] arguments = [.. node.Arguments];
        arguments[place] = argument;
        return node.Graph.Apply(node.Operation, arguments);
    }
}
