using CompositeOpt.Core.Risk;

namespace CompositeOpt.Modeling.Expressions.Measures;

/// <summary>The largest expectation within a Kullback–Leibler divergence of the scenarios' probabilities.</summary>
internal sealed class DroKl() : WorstCaseMeasure("dro_kl", new Signature(1, ["r"]))
{
    public override string? Objection(Node[] arguments) => RadiusObjection(arguments[1]);

    public override RiskMeasure Risk(Node node, double[][] data, double[] probabilities) =>
        new KullbackLeiblerBall(node[1].Value);
}
