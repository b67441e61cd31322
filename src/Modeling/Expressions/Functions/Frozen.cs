namespace CompositeOpt.Modeling.Expressions.Functions;

/// <summary>The value of its argument, which differentiation treats as a constant.</summary>
internal sealed class Frozen() : Function("frozen", null)
{
    public override double Evaluate(double a, double b) => a;

    public override Node[] Partials(Node node) => [node.Graph.Constant(0)];

    public override Interval Range(Interval[] arguments) => arguments[0];
}
