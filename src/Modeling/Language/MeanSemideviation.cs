using CompositeOpt.Modeling.Expressions;
using CompositeOpt.Modeling.Expressions.Functions;
using CompositeOpt.Modeling.Expressions.Measures;

namespace CompositeOpt.Modeling.Language;

/// <summary>
/// mean(e) + c·mean(pos(e − mean(e))). Written so, e counts with both signs. It equals the mean of (1 − c)·e + c·max(e,
/// mean(e)), in which every part rises with e, so that e may be a second stage and convexity follows by composition.
/// </summary>
internal sealed class MeanSemideviation() : Operation("mean_semideviation", new Signature(1, ["c"]))
{
    /// <summary>The mean of e and the c from which a node was made; null if it has another form.</summary>
    public static (Node Mean, double Weight)? PartsOf(Node node)
    {
        if (node.Operation != Operations.Mean)
            return null;
        if (MeanUnder(node[0]) is { } whole)
            return (whole, 1);
        if (node[0] is not { Operation: Sum, Arguments: [{ Operation: Multiply } plain, { Operation: Multiply } rest] })
            return null;
        var addsUp = rest[0].IsConstant && plain[0].Is(1 - rest[0].Value);
        return addsUp && MeanUnder(rest[1]) is { } mean && mean[0] == plain[1] ? (mean, rest[0].Value) : null;
    }

    public override string? Objection(Node[] arguments) =>
        arguments[1].Value is >= 0 and <= 1 ? null : "the weight c must be from 0 to 1";

    public override Node Simplify(Graph graph, Node[] arguments)
    {
        var (outcome, weight) = (arguments[0], arguments[1]);
        if (!outcome.DependsOn(Dependence.Scenario))
            return outcome;
        var raised = graph.Apply(Operations.Max, outcome, graph.Apply(Operations.Mean, outcome));
        return graph.Apply(Operations.Mean, ((1 - weight) * outcome) + (weight * raised));
    }

    /// <summary>The mean(e) of max(e, mean(e)).</summary>
    private static Node? MeanUnder(Node node) =>
        node is { Operation: Max, Arguments: [var e, { Operation: Mean } mean] } && mean[0] == e ? mean : null;
}
