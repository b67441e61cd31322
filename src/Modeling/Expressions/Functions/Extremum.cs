namespace CompositeOpt.Modeling.Expressions.Functions;

/// <summary>What <see cref="Max"/> and <see cref="Min"/> have in common.</summary>
internal static class Extremum
{
    // Below this exponent a term is lost in rounding beside the 1 of the extremum, and far below it exp is slow.
    private const double NegligibleExponent = -40;

    public static Node? WithoutRepeats(Function extremum, Node[] arguments)
    {
        Node[] distinct = [.. arguments.Distinct()];
        return distinct.Length == 1 ? distinct[0]
            : distinct.Length < arguments.Length ? distinct[0].Graph.Apply(extremum, distinct)
            : null;
    }

    /// <summary>1 for the first argument that attains the extremum, and 0 for the others.</summary>
    public static Node[] FirstActive(Node node, Func<Node, Node> attains)
    {
        var partials = new Node[node.Arguments.Length];
        var unclaimed = node.Graph.Constant(1);
        for (var i = 0; i < partials.Length - 1; i++)
        {
            partials[i] = unclaimed * attains(node[i]);
            unclaimed -= partials[i];
        }

        partials[^1] = unclaimed;
        return partials;
    }

    /// <summary>
    /// LogSumExp as in Example 1 of the paper: (η/ln k) ln Σ exp(aᵢ ln k/η) over k arguments, which lies within |η| of
    /// their maximum when η is positive and of their minimum when it is negative. The extremum is taken out first, so
    /// that nothing overflows; the value does not depend on that shift, so the shift adds nothing to the derivative.
    /// </summary>
    public static Node LogSumExp(Function extremum, Node[] arguments, Node signedWidth)
    {
        var graph = signedWidth.Graph;
        var sharpness = Math.Log(arguments.Length) / signedWidth;
        var shift = graph.Apply(Elementary.Frozen, graph.Apply(extremum, arguments));
        Node Term(Node argument)
        {
            var exponent = sharpness * (argument - shift);
            var floored = graph.Apply(Elementary.Max, exponent, graph.Constant(NegligibleExponent));
            return graph.Apply(Elementary.Exp, floored);
        }

        var sum = graph.Sum(arguments.Select(Term));
        return shift + (graph.Apply(Elementary.Log, sum) * (1 / sharpness));
    }

    /// <summary>The processor's own instruction, which may pass over a NaN. It only ever runs over columns.</summary>
    internal sealed class Native<TLanes>() : Function.Vectorised<TLanes>("native extremum", null)
        where TLanes : struct, Function.ILanes
    {
        public override double Evaluate(double a, double b) => TLanes.Apply(new(a), new(b))[0];

        public override Node[] Partials(Node node) => throw new InvalidOperationException("It is never in a graph.");
    }
}
