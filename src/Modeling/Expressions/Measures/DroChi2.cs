using CompositeOpt.Core.Risk;

namespace CompositeOpt.Modeling.Expressions.Measures;

/// <summary>The largest expectation within a χ² divergence of the scenarios' probabilities.</summary>
internal sealed class DroChi2() : WorstCaseMeasure("dro_chi2", new Signature(1, ["r"]))
{
    public override string? Objection(Node[] arguments) => RadiusObjection(arguments[1]);

    public override RiskMeasure Risk(Node node, double[][] data, double[] probabilities) =>
        new ChiSquareBall(node[1].Value);
}
