using CompositeOpt.Modeling.Expressions;

namespace CompositeOpt.Modeling.Language;

/// <summary>
/// Recognises a measure that an author has written out. This is done only where a file is read, which can be done
/// again without it, since a stored job or checkpoint must keep the form that its cuts belong to.
/// </summary>
internal static class Idioms
{
    /// <summary>The measure that an operation completes; null if it completes none.</summary>
    public static Node? Recognise(Graph graph, Operation operation, Node[] arguments) =>
        operation == Operations.Log && ExponentOfMean(arguments[0]) is { } exponent && HasSecondStage(exponent)
            ? graph.Apply(Operations.Entropic, exponent, graph.Constant(1))
            : null;

    /// <summary>The u of mean(exp(u)).</summary>
    private static Node? ExponentOfMean(Node node) =>
        node.Operation == Operations.Mean && node[0].Operation == Operations.Exp ? node[0][0] : null;

    /// <summary>
    /// Piece by piece, log(mean(exp(u))) of a second stage would not be seen to be convex, and its exponentials would
    /// underflow. That of a formula is smooth, and may stand anywhere.
    /// </summary>
    private static bool HasSecondStage(Node exponent) =>
        Graph.Reachable([exponent]).Exists(node => node.Operation == Leaf.Recourse);
}
