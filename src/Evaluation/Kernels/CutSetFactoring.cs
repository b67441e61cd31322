using CompositeOpt.Modeling.Expressions;
using CompositeOpt.Modeling.Language;

namespace CompositeOpt.Evaluation.Kernels;

/// <summary>
/// Shortens a maximum of minima, the form of a system's limit state, by two laws that hold exactly in floating point:
/// max(a, min(a, b)) = a, and max(min(a, b), min(a, c)) = min(a, max(b, c)). Cut sets overlap so much that this saves
/// most steps.
/// </summary>
internal static class CutSetFactoring
{
    // The work grows with the square of their number, and the depth of the recursion with their size.
    private const int MostSets = 1000, LargestSet = 100;

    /// <summary>
    /// Members whose maximum is that of <paramref name="arguments"/>, and undefined wherever that is.
    /// </summary>
    public static Node[] OfMaximum(Node[] arguments)
    {
        var sets = Array.ConvertAll(arguments, MembersOf);
        var isTooLarge = sets.Length > MostSets || sets.Any(set => set.Length > LargestSet);
        if (isTooLarge || Array.TrueForAll(sets, set => set.Length == 1))
            return arguments;

        List<Node[]> minimal = [];
        foreach (var set in sets.OrderBy(set => set.Length))
        {
            if (!minimal.Exists(smaller => Array.TrueForAll(smaller, member => Array.IndexOf(set, member) >= 0)))
                minimal.Add(set);
        }

        // A member that dropped out altogether could no longer make the maximum undefined.
        var kept = minimal.SelectMany(set => set).ToHashSet();
        return Array.TrueForAll(sets, set => Array.TrueForAll(set, kept.Contains)) ? Factor(minimal) : arguments;
    }

    private static Node[] MembersOf(Node set) => set.Operation == Operations.Min ? set.Arguments : [set];

    /// <summary>
    /// Takes the commonest member out of the sets that hold it, and so on. No set may contain another.
    /// </summary>
    private static Node[] Factor(List<Node[]> sets)
    {
        List<Node> parts = [];
        while (sets.Count > 0)
        {
            var common = sets.SelectMany(set => set).GroupBy(member => member).MaxBy(group => group.Count())!.Key;
            var holding = sets.FindAll(set => Array.IndexOf(set, common) >= 0);
            sets.RemoveAll(holding.Contains);
            parts.Add(MinimumWith(common, holding));
        }

        return [.. parts];
    }

    /// <summary>The maximum of the minima of sets that all hold one member.</summary>
    private static Node MinimumWith(Node common, List<Node[]> sets)
    {
        var graph = common.Graph;
        if (sets is [var only])
            return graph.Apply(Operations.Min, only);
        var remainders = sets.ConvertAll(set => Array.FindAll(set, member => member != common));
        return graph.Apply(Operations.Min, common, graph.Apply(Operations.Max, Factor(remainders)));
    }
}
