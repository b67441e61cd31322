using CompositeOpt.Core.Risk;

namespace CompositeOpt.Modeling.Expressions.Measures;

/// <summary>The entropic risk log(mean(exp(θe)))/θ: the sure cost that is as bad under exponential utility.</summary>
internal sealed class Entropic(Measure mean) : WorstCaseMeasure("entropic", new Signature(1, ["theta"]))
{
    public override string? Objection(Node[] arguments) =>
        double.IsFinite(arguments[1].Value) ? null : "theta must be finite";

    /// <summary>At θ = 0 it is the mean. For a negative θ it is the worth of a gain, and concave.</summary>
    public override Node? Simplify(Graph graph, Node[] arguments) => arguments[1].Value switch
    {
        0 => graph.Apply(mean, arguments[0]),
        < 0 => -graph.Apply(this, -arguments[0], -arguments[1]),
        _ => base.Simplify(graph, arguments),
    };

    public override RiskMeasure Risk(Node node, double[][] data, double[] probabilities) =>
        new EntropicRisk(node[1].Value);
}
