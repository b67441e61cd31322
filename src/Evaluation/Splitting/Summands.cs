using CompositeOpt.Evaluation.Kernels;
using CompositeOpt.Modeling.Expressions;
using CompositeOpt.Modeling.Language;

namespace CompositeOpt.Evaluation.Splitting;

/// <summary>A constant times an expression.</summary>
internal sealed record Summand(double Factor, Node Atom);

/// <summary>
/// Opens the sums at the top of a split row. Cutting each summand by itself gives a far better model than cutting the
/// sum.
/// </summary>
internal static class Summands
{
    /// <summary>The row's smooth part, and its parts in h.</summary>
    public static (Node Smooth, List<Summand> Terms) Of(Node row, Func<Node, bool> isOuter)
    {
        bool IsSmooth(Summand summand) => !isOuter(summand.Atom) || summand.Atom.Operation == Markers.Component;
        var all = All(row, isOuter);

        // Nodes are numbered as they are made, and sums follow their numbers, so the last summand is made first.
        List<Node> smooth = [.. all.Where(IsSmooth).Reverse().Select(summand => summand.Factor * summand.Atom)];
        smooth.Reverse();
        return (row.Graph.Sum(smooth), all.FindAll(summand => !IsSmooth(summand)));
    }

    /// <summary>Every summand, smooth or not. It adds nothing to the graph.</summary>
    public static List<Summand> All(Node row, Func<Node, bool> isOuter)
    {
        var nodes = Graph.Reachable([row], node => !isOuter(node) || Weights(node) is null);
        var factors = new Dictionary<Node, double> { [row] = 1 };
        List<Summand> terms = [];
        for (var k = nodes.Count - 1; k >= 0; k--)
        {
            var node = nodes[k];
            var factor = factors.GetValueOrDefault(nodes[k]);
            if (factor == 0)
                continue;
            if (!isOuter(node) || Weights(node) is not { } weights)
                terms.Add(new Summand(factor, node));
            else
                Spread(node, weights, factor, factors);
        }

        terms.Reverse();
        return terms;
    }

    private static void Spread(Node node, double[] weights, double factor, Dictionary<Node, double> factors)
    {
        for (var i = 0; i < weights.Length; i++)
            factors[node[i]] = factors.GetValueOrDefault(node[i]) + (factor * weights[i]);
    }

    /// <summary>The constants by which a node is a linear combination of its arguments, if it is one.</summary>
    private static double[]? Weights(Node node) =>
        node.Operation == Operations.Sum ? Array.ConvertAll(node.Arguments, _ => 1.0)
        : node.Operation == Operations.Subtract ? [1, -1]
        : node.Operation == Operations.Multiply && node[0].IsConstant ? [0, node[0].Value]
        : node.Operation == Operations.Divide && node[1].IsConstant ? [1 / node[1].Value, 0]
        : null;
}
