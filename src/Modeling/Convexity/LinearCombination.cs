using CompositeOpt.Modeling.Expressions;

namespace CompositeOpt.Modeling.Convexity;

/// <summary>A constant times an expression that is not itself a sum or a constant multiple.</summary>
/// <param name="Node">The expression.</param>
/// <param name="Weight">The constant, summed over all the places where the expression stands.</param>
/// <param name="Needs">
/// The curvature that makes it add convexly in each of those places: convex where it is added, concave where it is
/// subtracted, and affine if both occur.
/// </param>
internal sealed record LinearTerm(Node Node, Coefficient Weight, Curvature Needs);

/// <summary>Opens the sums, differences and constant multiples at the top of an expression.</summary>
internal static class LinearCombination
{
    public static bool Opens(Node node) =>
        node.Operation is Sum or Subtract or WeightedSum
        || (node.Operation == Arithmetic.Multiply && node[0].IsConstant)
        || (node.Operation == Arithmetic.Divide && node[1].IsConstant);

    /// <summary>What a node that <see cref="Opens"/> multiplies an argument by; 0 for its own constant.</summary>
    public static double FactorOf(Node node, int argument) => node.Operation switch
    {
        WeightedSum sum => sum.Weights[argument],
        Multiply => argument == 1 ? node[0].Value : 0,
        Divide => argument == 0 ? 1 / node[1].Value : 0,
        Subtract when argument == 1 => -1,
        _ => 1,
    };

    /// <summary>
    /// The terms whose sum is the expression. A shared part is visited once, however often it is used.
    /// </summary>
    public static List<LinearTerm> Of(Node root)
    {
        // Most factors of a large form are a variable or a multiple of one, which need no search.
        var whole = new LinearTerm(root, Coefficient.One, Curvature.Convex);
        if (!Opens(root))
            return [whole];
        if (root.Operation == Arithmetic.Multiply && !Opens(root[1]))
            return [Share(whole, 1)!];

        List<LinearTerm> terms = [];
        using var parts = new Subgraph([root], node => !Opens(node));
        var reached = new LinearTerm?[parts.Count];
        reached[^1] = whole;
        for (var k = reached.Length - 1; k >= 0; k--)
        {
            if (reached[k] is not { } term)
                continue;
            if (Opens(term.Node))
                Spread(term, parts, reached);
            else
                terms.Add(term);
        }

        return terms;
    }

    private static void Spread(LinearTerm term, Subgraph parts, LinearTerm?[] reached)
    {
        for (var i = 0; i < term.Node.Arguments.Length; i++)
        {
            if (Share(term, i) is not { } share)
                continue;
            var position = parts.PositionOf(share.Node);
            reached[position] = reached[position] is { } known
                ? new LinearTerm(share.Node, known.Weight + share.Weight, known.Needs | share.Needs)
                : share;
        }
    }

    /// <summary>What a term passes to one of its arguments; null if that is its constant factor or divisor.</summary>
    private static LinearTerm? Share(LinearTerm term, int argument)
    {
        var node = term.Node;
        Coefficient? factor = node.Operation switch
        {
            Multiply => argument == 1 ? new Coefficient(node[0].Value) : null,
            Divide => argument == 0 ? Coefficient.Reciprocal(node[1].Value) : null,
            _ => new Coefficient(FactorOf(node, argument)),
        };
        return factor is { } by ? new(node[argument], term.Weight * by, term.Needs.Times(by.Value)) : null;
    }
}
