using CompositeOpt.Modeling.Expressions;
using CompositeOpt.Modeling.Language;

namespace CompositeOpt.Evaluation.Kernels;

/// <summary>
/// Rewrites expressions into the cheapest nodes, and drops the markers. Only inner products, and long sums that do not
/// depend on the scenario, keep more than two arguments.
/// </summary>
internal static class Lowering
{
    public static Node[] Of(IReadOnlyList<Node> expressions, int finiteColumns)
    {
        // Derivatives need each minimum by itself, so factoring would only add to their steps.
        if (expressions is [var value] && value.DependsOn(Dependence.Scenario))
            expressions = Factored(value);
        var graph = new Graph();
        return graph.Import(expressions, (node, arguments) =>
        {
            if (Markers.IsIdentity(node.Operation))
                return arguments[0];
            if (node.Operation == Operations.Divide && IsPerScenario(arguments[0]) && IsVaryingScalar(arguments[1]))
                return arguments[0] * (1 / arguments[1]);
            if (arguments.Length <= 2 || node.Operation is WeightedSum)
                return null;
            return node.Operation is Sum ? SumOf(arguments, finiteColumns) : InPairs(node.Operation, arguments);
        });
    }

    private static Node SumOf(Node[] terms, int finiteColumns)
    {
        if (terms.Length >= WeightedSum.FewestTerms && !Array.Exists(terms, IsPerScenario))
            return terms[0].Graph.Sum(terms);
        return InPairs(Operations.Sum, InnerProduct.Gather(terms, finiteColumns));
    }

    private static bool IsPerScenario(Node node) => node.DependsOn(Dependence.Scenario);

    // A product is many times faster than a quotient. A constant divisor stays, so that ties in the user's data stay
    // ties.
    private static bool IsVaryingScalar(Node node) => !IsPerScenario(node) && !node.IsConstant;

    private static Node[] Factored(Node value)
    {
        var graph = new Graph();
        Node Maximum(Node[] arguments) => graph.Apply(Operations.Max, CutSetFactoring.OfMaximum(arguments));
        return graph.Import([value], (node, arguments) => node.Operation == Operations.Max ? Maximum(arguments) : null);
    }

    /// <summary>
    /// Such operations are commutative. Taking the scenario-free arguments first lets their part be hoisted.
    /// </summary>
    private static Node InPairs(Operation operation, Node[] arguments)
    {
        var scenarioFree = Array.FindAll(arguments, argument => !IsPerScenario(argument));
        Node[] ordered = [.. scenarioFree, .. Array.FindAll(arguments, IsPerScenario)];
        return ordered.Aggregate((a, b) => a.Graph.Apply(operation, a, b));
    }
}
