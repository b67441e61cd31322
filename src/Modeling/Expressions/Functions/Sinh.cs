namespace CompositeOpt.Modeling.Expressions.Functions;

/// <summary>The hyperbolic sine.</summary>
internal sealed class Sinh() : Function("sinh", Signature.Unary)
{
    public override bool CanBeUndefined => true;

    public override double Evaluate(double a, double b) => Math.Sinh(a);

    public override Node[] Partials(Node node) => [node.Graph.Apply(Elementary.Cosh, node[0])];

    public override Interval Range(Interval[] arguments) => arguments[0].Map(Math.Sinh);

    public override Curvature CurvatureOn(Node node, Interval[] arguments) =>
        arguments[0].Sign switch { 1 => Curvature.Convex, -1 => Curvature.Concave, _ => Curvature.Unknown };

    public override int Monotonicity(int argument, Interval[] arguments) => 1;
}
