namespace CompositeOpt.Modeling.Expressions.Functions;

/// <summary>The inverse tangent.</summary>
internal sealed class Atan() : Function("atan", Signature.Unary)
{
    public override double Evaluate(double a, double b) => Math.Atan(a);

    public override Node[] Partials(Node node) => [1 / (1 + (node[0] * node[0]))];

    public override Interval Range(Interval[] arguments) => arguments[0].Map(Math.Atan);

    public override Curvature CurvatureOn(Node node, Interval[] arguments) =>
        arguments[0].Sign switch { 1 => Curvature.Concave, -1 => Curvature.Convex, _ => Curvature.Unknown };

    public override int Monotonicity(int argument, Interval[] arguments) => 1;
}
