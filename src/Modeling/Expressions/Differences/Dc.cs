namespace CompositeOpt.Modeling.Expressions.Differences;

/// <summary>
/// A difference f¹ − f² of convex functions. It is rewritten before the split, so no kernel runs or differentiates it.
/// </summary>
internal abstract class DifferenceOfConvex(string name, Signature signature) : Function(name, signature)
{
    public abstract (Node First, Node Second) Parts(Graph graph, Node[] arguments);

    public sealed override Node[] Partials(Node node) =>
        throw new InvalidOperationException($"{Name} is differentiated by its parts.");

    public override string? Objection(Node[] arguments) =>
        Array.Exists(arguments, argument => argument.DependsOn(Dependence.SecondStage))
            ? $"{Name} cannot hold the variables of a second stage, which must be convex in them"
            : null;
}

/// <summary>f1 − f2, with the user's word that both are convex.</summary>
internal sealed class Dc() : DifferenceOfConvex("dc", Signature.Binary)
{
    public override double Evaluate(double a, double b) => a - b;

    public override Node? Simplify(Graph graph, Node[] arguments) =>
        (DependenceOf(arguments) & Dependence.Decision) != 0 ? null : arguments[0] - arguments[1];

    public override (Node First, Node Second) Parts(Graph graph, Node[] arguments) => (arguments[0], arguments[1]);
}
