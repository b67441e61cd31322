using CompositeOpt.Core.Risk;

namespace CompositeOpt.Modeling.Expressions.Measures;

/// <summary>The superquantile: the mean of the worst 1 − alpha of the probability.</summary>
internal sealed class Cvar() : WorstCaseMeasure("cvar", new Signature(1, ["alpha"]))
{
    public override string? Objection(Node[] arguments) =>
        arguments[1].Value is >= 0 and < 1 ? null : "the level alpha must be at least 0 and below 1";

    public override RiskMeasure Risk(Node node, double[][] data, double[] probabilities) =>
        new Superquantile(1 - node[1].Value);
}
