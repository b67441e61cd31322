namespace CompositeOpt.Modeling.Expressions.Functions;

/// <summary>The tangent.</summary>
internal sealed class Tan() : Function("tan", Signature.Unary)
{
    public override double Evaluate(double a, double b) => Math.Tan(a);

    public override Node[] Partials(Node node) => [1 + (node * node)];
}
