using CompositeOpt.Modeling.Expressions;

namespace CompositeOpt.Modeling.Recourse;

internal static class StageDerivatives
{
    public static SortedDictionary<int, Node> Gradient(Node root, Leaf by)
    {
        var dependence = by.DependenceOf([]);
        var (graph, gradient) = (root.Graph, new SortedDictionary<int, Node>());
        var shares = new Dictionary<Node, List<Node>> { [root] = [graph.Constant(1)] };
        var nodes = Graph.Reachable([root], node => !node.DependsOn(dependence));
        for (var k = nodes.Count - 1; k >= 0; k--)
        {
            var node = nodes[k];
            if (!node.DependsOn(dependence) || !shares.TryGetValue(node, out var parts) || graph.Sum(parts) is var adjoint && adjoint.Is(0))
                continue;
            if (node.Operation == by)
                gradient[node.Index] = graph.Sum(parts);
            if (node.Operation is not Function function)
                continue;
            var sum = graph.Sum(parts);
            foreach (var (argument, partial) in node.Arguments.Zip(function.Partials(node)).Where(pair => pair.First.DependsOn(dependence)))
            {
                shares.TryAdd(argument, []);
                shares[argument].Add(graph.Apply(Operations.Chain, sum, partial));
            }
        }

        return gradient;
    }
}
