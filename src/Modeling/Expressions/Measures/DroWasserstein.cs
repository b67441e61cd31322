using CompositeOpt.Core.Risk;

namespace CompositeOpt.Modeling.Expressions.Measures;

/// <summary>The largest expectation within a 1-Wasserstein distance, on the scenarios themselves.</summary>
internal sealed class DroWasserstein() : WorstCaseMeasure("dro_wasserstein", new Signature(1, ["r"], TakesList: true))
{
    public override long ScenarioLimit => WassersteinBall.ScenarioLimit;

    public override string? Objection(Node[] arguments) =>
        arguments.Skip(2).Any(coordinate => (coordinate.Dependence & ~Dependence.Scenario) != 0)
            ? "the ground distance must be measured in the scenarios' data, without variables or measures"
            : RadiusObjection(arguments[1]);

    public override RiskMeasure Risk(Node node, double[][] data, double[] probabilities) =>
        new TransportRisk(new WassersteinBall(data, probabilities, node[1].Value));
}
