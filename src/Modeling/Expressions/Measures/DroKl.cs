namespace CompositeOpt.Modeling.Expressions.Measures;

/// <summary>The largest expectation within a Kullback–Leibler divergence of the scenarios' probabilities.</summary>
internal sealed class DroKl() : Measure("dro_kl", new Signature(1, ["r"]))
{
    public override string? Objection(Node[] arguments) => RadiusObjection(arguments[1]);
}
