using CompositeOpt.Modeling.Expressions;
using CompositeOpt.Modeling.Language;

namespace CompositeOpt.Evaluation.Splitting;

/// <summary>
/// Opens a term that is the maximum of many formulas. A subgradient shows only the highest of them, and a solution may
/// have one active for each variable, which would take as many null steps at every centre. Each formula is a lower
/// model by itself.
/// </summary>
internal static class MaximumPieces
{
    // With fewer formulas or variables, those null steps cost less than a larger master problem.
    private const int Fewest = 32;

    // What the formulas share is differentiated once for each of them. So their nodes, counted for each formula apart,
    // may be only so many times those of the term, and only so many in all.
    private const int MostGrowth = 4, MostNodes = 200_000;

    /// <summary>The formulas; none if the term is no such maximum, or is better cut as a whole.</summary>
    public static Node[] Of(Summand term, int variables)
    {
        var maximum = term.Factor > 0 ? Operations.Max : Operations.Min;
        if (term.Atom.Operation != maximum || variables < Fewest)
            return [];

        bool IsPiece(Node node) => node.Operation != maximum;
        var pieces = Graph.Reachable([term.Atom], IsPiece).FindAll(IsPiece);
        var room = Math.Min(MostGrowth * Graph.Reachable([term.Atom]).Count, MostNodes);
        for (var k = 0; k < pieces.Count && room >= 0; k++)
            room -= Graph.Reachable([pieces[k]]).Count;
        return pieces.Count >= Fewest && room >= 0 ? [.. pieces] : [];
    }
}
