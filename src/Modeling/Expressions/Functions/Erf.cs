using MathNet.Numerics;

namespace CompositeOpt.Modeling.Expressions.Functions;

/// <summary>The error function.</summary>
internal sealed class Erf() : Function("erf", Signature.Unary)
{
    public override double Evaluate(double a, double b) => SpecialFunctions.Erf(a);

    public override Node[] Partials(Node node) =>
        [2 / Math.Sqrt(Math.PI) * node.Graph.Apply(Elementary.Exp, -(node[0] * node[0]))];

    public override Interval Range(Interval[] arguments) => arguments[0].Map(SpecialFunctions.Erf);

    public override Curvature CurvatureOn(Node node, Interval[] arguments) =>
        arguments[0].Sign switch { 1 => Curvature.Concave, -1 => Curvature.Convex, _ => Curvature.Unknown };

    public override int Monotonicity(int argument, Interval[] arguments) => 1;
}
