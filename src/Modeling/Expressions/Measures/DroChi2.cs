namespace CompositeOpt.Modeling.Expressions.Measures;

/// <summary>The largest expectation within a χ² divergence of the scenarios' probabilities.</summary>
internal sealed class DroChi2() : Measure("dro_chi2", new Signature(1, ["r"]))
{
    public override string? Objection(Node[] arguments) => RadiusObjection(arguments[1]);
}
