using CompositeOpt.Modeling.Expressions;
using CompositeOpt.Modeling.Language;

namespace CompositeOpt.Evaluation.Kernels;

/// <summary>
/// Derivatives as new nodes of the same graph, so that they share work with the values and run in the same kernels.
/// </summary>
internal static class Differentiation
{
    /// <summary>
    /// Forward mode: the change in each root for the given change in each leaf, where null means none.
    /// </summary>
    public static Node[] Tangents(IReadOnlyList<Node> roots, Func<Node, Node?> ofLeaf)
    {
        var tangents = new Dictionary<Node, Node>();
        foreach (var node in Graph.Reachable(roots))
        {
            if (node.Operation is not Function function)
            {
                if (ofLeaf(node) is { } change)
                    tangents[node] = change;
            }
            else if (Array.Exists(node.Arguments, tangents.ContainsKey))
            {
                var partials = function.Partials(node);
                List<Node> parts = [];
                for (var i = 0; i < partials.Length; i++)
                {
                    if (tangents.TryGetValue(node[i], out var change))
                        parts.Add(Chain(partials[i], change));
                }

                tangents[node] = node.Graph.Sum(parts);
            }
        }

        return [.. roots.Select(root => tangents.GetValueOrDefault(root) ?? root.Graph.Constant(0))];
    }

    /// <summary>
    /// Reverse mode: the derivative of the root by each node between it and the leaves that are asked for.
    /// </summary>
    public static Dictionary<Node, Node> Adjoints(Node root, Func<Node, bool> isVariable)
    {
        var nodes = Graph.Reachable([root]);
        var varying = new HashSet<Node>();
        foreach (var node in nodes)
        {
            if (isVariable(node) || Array.Exists(node.Arguments, varying.Contains))
                varying.Add(node);
        }

        var parts = new Dictionary<Node, List<Node>> { [root] = [root.Graph.Constant(1)] };
        var adjoints = new Dictionary<Node, Node>();
        for (var k = nodes.Count - 1; k >= 0; k--)
        {
            var node = nodes[k];
            if (!varying.Contains(node) || !parts.TryGetValue(node, out var own))
                continue;

            var adjoint = node.Graph.Sum(own);
            adjoints[node] = adjoint;
            var partials = node.Operation is Function function ? function.Partials(node) : [];
            for (var i = 0; i < partials.Length; i++)
            {
                if (!varying.Contains(node[i]) || partials[i].Is(0))
                    continue;
                var ofArgument = parts.GetValueOrDefault(node[i]) ?? [];
                ofArgument.Add(Chain(adjoint, partials[i]));
                parts[node[i]] = ofArgument;
            }
        }

        return adjoints;
    }

    public static Node Chain(Node a, Node b) => a.Graph.Apply(Operations.Chain, a, b);
}
