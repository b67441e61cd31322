using CompositeOpt.Modeling.Convexity;
using CompositeOpt.Modeling.Expressions;
using CompositeOpt.Modeling.Language;

namespace CompositeOpt.Evaluation.Splitting;

/// <summary>
/// In a/b the slope in a has the sign of b, and the slope in b has that of −a. Bounds seldom settle those signs, as for
/// mean(gain)/cvar(−gain, 0.95). So the split assumes the sign under which a larger risk is worse, and the oracle
/// watches it.
/// </summary>
/// <param name="Ratio">The ratio, as it was written.</param>
/// <param name="Risky">The part that holds a risk measure or a second stage: 0 for a, and 1 for b.</param>
/// <param name="Sign">The sign that the other part is assumed to have.</param>
internal sealed record AssumedSign(Node Ratio, int Risky, int Sign)
{
    /// <summary>The two parts, with their components marked.</summary>
    public Node[] Parts { get; init; } = [];

    public int Other => 1 - Risky;

    /// <summary>The assumptions that a node needs, which fill in the positions that its bounds leave open.</summary>
    public static AssumedSign[] For(Node node, int position, int[] positions, Facts facts)
    {
        if (!IsRatio(node))
            return [];
        List<AssumedSign> assumed = [];
        for (var i = 0; i < positions.Length; i++)
        {
            if (positions[i] != 0 || facts[node[i]].Rigid is null)
                continue;
            var signPerPosition = i == 0 ? position : -position;
            var proved = facts[node[1 - i]].Range.Sign;
            positions[i] = proved != 0 ? proved * signPerPosition : Direction(node[i], facts);
            assumed.Add(new(node, i, positions[i] * signPerPosition));
        }

        return [.. assumed];
    }

    // A ratio that varies by scenario would have another sign in each.
    private static bool IsRatio(Node node) =>
        node.Operation == Operations.Divide && !node.DependsOn(Dependence.Scenario);

    /// <summary>1 if an expression rises with its first risk, −1 if it falls, and 0 if that is not known.</summary>
    private static int Direction(Node node, Facts facts)
    {
        var direction = 1;
        while (facts[node].Rigid != node)
        {
            var argument = Array.FindIndex(node.Arguments, part => facts[part].Rigid is not null);
            if (node.Operation is Function function)
                direction *= function.Monotonicity(argument, facts.ArgumentRanges(node));
            node = node[argument];
        }

        return direction;
    }
}
