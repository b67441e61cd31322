namespace CompositeOpt.Modeling.Expressions.Measures;

/// <summary>An operation that turns its first argument, which has a value in each scenario, into one number.</summary>
internal abstract class Measure(string name, Signature signature) : Operation(name, signature)
{
    public sealed override Dependence DependenceOf(Node[] arguments) =>
        (base.DependenceOf(arguments) & ~Dependence.Scenario) | Dependence.Runtime;

    /// <summary>A risk measure of a sure value is that value.</summary>
    public override Node? Simplify(Graph graph, Node[] arguments) => arguments[0].DependsOn(Dependence.Scenario) ? null : arguments[0];

    protected static string? RadiusObjection(Node radius) =>
        radius.Value is >= 0 and < double.PositiveInfinity ? null : "the radius must be a finite number, 0 or more";
}
