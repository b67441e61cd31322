namespace CompositeOpt.Modeling.Expressions.Functions;

/// <summary>The hyperbolic cosine.</summary>
internal sealed class Cosh() : Function("cosh", Signature.Unary)
{
    public override bool CanBeUndefined => true;

    public override bool IsEvenAndConvex => true;

    public override double Evaluate(double a, double b) => Math.Cosh(a);

    public override Node[] Partials(Node node) => [node.Graph.Apply(Elementary.Sinh, node[0])];

    public override Interval Range(Interval[] arguments) => arguments[0].Magnitude.Map(Math.Cosh);

    public override Curvature CurvatureOn(Node node, Interval[] arguments) => Curvature.Convex;

    public override int Monotonicity(int argument, Interval[] arguments) => arguments[0].Sign;
}
