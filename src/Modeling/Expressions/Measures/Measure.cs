using CompositeOpt.Core.Risk;

namespace CompositeOpt.Modeling.Expressions.Measures;

/// <summary>An operation that turns its first argument, which has a value in each scenario, into one number.</summary>
internal abstract class Measure(string name, Signature signature) : Operation(name, signature)
{
    public sealed override Dependence DependenceOf(Node[] arguments) =>
        (base.DependenceOf(arguments) & ~Dependence.Scenario) | Dependence.Runtime;

    /// <summary>A risk measure of a sure value is that value.</summary>
    public override Node? Simplify(Graph graph, Node[] arguments) =>
        arguments[0].DependsOn(Dependence.Scenario) ? null : arguments[0];
}

/// <summary>
/// A measure that is convex and nondecreasing in the outcomes but not linear, and so is always part of h.
/// </summary>
internal abstract class WorstCaseMeasure(string name, Signature signature) : Measure(name, signature)
{
    /// <summary>The most scenarios that it can be used with.</summary>
    public virtual long ScenarioLimit => long.MaxValue;

    /// <summary>Its mathematics.</summary>
    /// <param name="node">The node that applies it.</param>
    /// <param name="data">For a measure that takes a list, the value of each entry in each scenario.</param>
    /// <param name="probabilities">For a measure that takes a list, the probability of each scenario.</param>
    public abstract RiskMeasure Risk(Node node, double[][] data, double[] probabilities);

    protected static string? RadiusObjection(Node radius) =>
        radius.Value is >= 0 and < double.PositiveInfinity ? null : "the radius must be a finite number, 0 or more";
}
