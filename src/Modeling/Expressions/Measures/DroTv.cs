namespace CompositeOpt.Modeling.Expressions.Measures;

/// <summary>The largest expectation within a total-variation distance of the scenarios' probabilities.</summary>
internal sealed class DroTv() : Measure("dro_tv", new Signature(1, ["r"]))
{
    public override string? Objection(Node[] arguments) => RadiusObjection(arguments[1]);
}
