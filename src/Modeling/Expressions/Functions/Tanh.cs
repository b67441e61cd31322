namespace CompositeOpt.Modeling.Expressions.Functions;

/// <summary>The hyperbolic tangent.</summary>
internal sealed class Tanh() : Function("tanh", Signature.Unary)
{
    public override double Evaluate(double a, double b) => Math.Tanh(a);

    public override Node[] Partials(Node node) => [1 - (node * node)];

    public override Interval Range(Interval[] arguments) => arguments[0].Map(Math.Tanh);

    public override Curvature CurvatureOn(Node node, Interval[] arguments) =>
        arguments[0].Sign switch { 1 => Curvature.Concave, -1 => Curvature.Convex, _ => Curvature.Unknown };

    public override int Monotonicity(int argument, Interval[] arguments) => 1;
}
