namespace CompositeOpt.Modeling.Expressions.Measures;

/// <summary>The sum over the scenarios, whatever their probabilities.</summary>
internal sealed class Total() : Measure("total", Signature.Unary)
{
    public override Node? Simplify(Graph graph, Node[] arguments) => null;
}
