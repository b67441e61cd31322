using CompositeOpt.Modeling.Expressions;

namespace CompositeOpt.Modeling.Language;

/// <summary>
/// mean(e) + c·mean(pos(e − mean(e))). Written so, e counts with both signs. It equals the mean of (1 − c)·e + c·max(e,
/// mean(e)), in which every part rises with e, so that e may be a second stage and convexity follows by composition.
/// </summary>
internal sealed class MeanSemideviation() : Operation("mean_semideviation", new Signature(1, ["c"]))
{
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
}
