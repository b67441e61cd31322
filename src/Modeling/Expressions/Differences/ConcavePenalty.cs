using CompositeOpt.Modeling.Expressions.Functions;

namespace CompositeOpt.Modeling.Expressions.Differences;

/// <summary>
/// φ(e) for a concave nondecreasing φ with φ(0) = 0, and a nonnegative convex e. With τ = φ′(0) it is the difference of
/// τe and τe − φ(e), which are both convex (section 5 of the paper).
/// </summary>
internal abstract class ConcavePenalty(string name, params string[] constants)
    : DifferenceOfConvex(name, new Signature(1, constants))
{
    public sealed override double Evaluate(double a, double b) => Evaluate([a, b]);

    public sealed override double Evaluate(ReadOnlySpan<double> arguments)
    {
        var graph = new Graph();
        var (first, second) = Parts(graph, Array.ConvertAll(arguments.ToArray(), graph.Constant));
        return arguments[0] >= 0 ? first.Value - second.Value : double.NaN;
    }

    public sealed override Node? Simplify(Graph graph, Node[] arguments)
    {
        if (arguments[0].DependsOn(Dependence.Decision | Dependence.SecondStage))
            return null;
        var (first, second) = Parts(graph, arguments);
        return first - second;
    }

    public sealed override Interval Range(Interval[] arguments) => Interval.Nonnegative;
}

/// <summary>log(1 + e/eps).</summary>
internal sealed class LogPenalty() : ConcavePenalty("log_penalty", "eps")
{
    public override string? Objection(Node[] arguments) =>
        arguments[1].Value > 0 ? base.Objection(arguments) : "eps must be positive";

    public override (Node First, Node Second) Parts(Graph graph, Node[] arguments)
    {
        var scaled = 1 / arguments[1].Value * arguments[0];
        return (scaled, scaled - graph.Apply(Elementary.Log, 1 + scaled));
    }
}

/// <summary>The minimax concave penalty of Zhang (2010): λe − e²/2γ up to e = γλ, and constant beyond.</summary>
internal sealed class Mcp() : ConcavePenalty("mcp", "lambda", "gamma")
{
    public override string? Objection(Node[] arguments) =>
        arguments[1].Value > 0 && arguments[2].Value > 0
            ? base.Objection(arguments)
            : "lambda and gamma must be positive";

    public override (Node First, Node Second) Parts(Graph graph, Node[] arguments)
    {
        var (e, lambda, gamma) = (arguments[0], arguments[1], arguments[2]);
        return (lambda * e, 1 / gamma * graph.Apply(Elementary.Huber, e, gamma * lambda));
    }
}

/// <summary>
/// The smoothly clipped absolute deviation of Fan and Li (2001): its slope is λ up to e = λ, and falls to 0 at e = aλ.
/// </summary>
internal sealed class Scad() : ConcavePenalty("scad", "lambda", "a")
{
    public override string? Objection(Node[] arguments) =>
        arguments[1].Value > 0 && arguments[2].Value > 1
            ? base.Objection(arguments)
            : "lambda must be positive, and a must be above 1";

    public override (Node First, Node Second) Parts(Graph graph, Node[] arguments)
    {
        var (e, lambda) = (arguments[0], arguments[1]);
        var width = -1 + arguments[2];
        var tangent = lambda * e;
        var scale = 1 / width;
        var excess = graph.Apply(Elementary.Max, e - lambda, graph.Constant(0));
        return (tangent, scale * graph.Apply(Elementary.Huber, excess, width * lambda));
    }
}
