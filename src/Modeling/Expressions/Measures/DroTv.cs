using CompositeOpt.Core.Risk;

namespace CompositeOpt.Modeling.Expressions.Measures;

/// <summary>The largest expectation within a total-variation distance of the scenarios' probabilities.</summary>
internal sealed class DroTv() : WorstCaseMeasure("dro_tv", new Signature(1, ["r"]))
{
    public override string? Objection(Node[] arguments) => RadiusObjection(arguments[1]);

    public override RiskMeasure Risk(Node node, double[][] data, double[] probabilities) =>
        new TotalVariationBall(node[1].Value);
}
