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
            else if (function is WeightedSum { Weights: var weights })
            {
                var changes = new WeightedTerms(weights.Length);
                for (var i = 0; i < weights.Length; i++)
                {
                    if (tangents.TryGetValue(node[i], out var change))
                        changes.Add(weights[i], change);
                }

                tangents[node] = changes.Sum(node.Graph);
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
        using var below = new Subgraph([root]);
        var shares = SharesOfVarying(below, isVariable);
        var adjoints = new Dictionary<Node, Node>();
        shares[^1]?.Add(root.Graph.Constant(1));
        for (var k = shares.Length - 1; k >= 0; k--)
        {
            var node = below.Nodes[k];
            if (shares[k]?.Sum(node.Graph) is not { } adjoint)
                continue;

            adjoints[node] = adjoint;
            if (node.Operation is WeightedSum { Weights: var weights })
            {
                for (var i = 0; i < weights.Length; i++)
                    shares[below.PositionOf(node[i])]?.Add(weights[i], adjoint);
                continue;
            }

            var partials = node.Operation is Function function ? function.Partials(node) : [];
            for (var i = 0; i < partials.Length; i++)
            {
                if (!partials[i].Is(0))
                    shares[below.PositionOf(node[i])]?.Add(Chain(adjoint, partials[i]));
            }
        }

        return adjoints;
    }

    public static Node Chain(Node a, Node b) => a.Graph.Apply(Operations.Chain, a, b);

    /// <summary>By position, an empty list for each node that is a variable or lies above one.</summary>
    private static Shares?[] SharesOfVarying(Subgraph nodes, Func<Node, bool> isVariable)
    {
        var shares = new Shares?[nodes.Count];
        for (var k = 0; k < shares.Length; k++)
        {
            var node = nodes.Nodes[k];
            var varies = isVariable(node);
            for (var i = 0; i < node.Arguments.Length && !varies; i++)
                varies = shares[nodes.PositionOf(node[i])] is not null;
            shares[k] = varies ? new Shares() : null;
        }

        return shares;
    }

    /// <summary>What a node's users pass down to it. Those that are rows of a matrix pass down a column.</summary>
    private sealed class Shares
    {
        // Most nodes have one user, and need no list.
        private Node? first;
        private List<Node>? further;
        private WeightedTerms? column;

        public void Add(Node share)
        {
            if (first is null)
            {
                first = share;
                return;
            }

            further ??= [];
            further.Add(share);
        }

        public void Add(double weight, Node adjoint)
        {
            column ??= new WeightedTerms();
            column.Add(weight, adjoint);
        }

        /// <summary>Null if nothing was passed down.</summary>
        public Node? Sum(Graph graph)
        {
            var plain = further is null ? first : graph.Sum([first!, .. further]);
            var weighted = column?.Sum(graph);
            return plain is null || weighted is null ? plain ?? weighted : plain + weighted;
        }
    }
}
