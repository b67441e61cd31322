using CompositeOpt.Modeling.Expressions;
using CompositeOpt.Modeling.Language;

namespace CompositeOpt.Evaluation.Kernels;

/// <summary>
/// Shortens a maximum of minima, the form of a system's limit state, by two laws that hold exactly in floating point:
/// max(a, min(a, b)) = a, and max(min(a, b), min(a, c)) = min(a, max(b, c)). Cut sets overlap so much that this saves most steps.
/// </summary>
internal static class CutSetFactoring
{
    // The work grows with the square of their number, and the depth of the recursion with their size.
    private const int MostSets = 1000, LargestSet = 100;

    /// <summary>Members whose maximum is that of <paramref name="arguments"/>, and undefined wherever that is.</summary>
    public static Node[] OfMaximum(Node[] arguments)
    {
        var sets = Array.ConvertAll(arguments, argument => argument.Operation == Operations.Min ? argument.Arguments : [argument]);
        if (sets.Length > MostSets || Array.TrueForAll(sets, set => set.Length == 1) || sets.Any(set => set.Length > LargestSet))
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

    /// <summary>Takes the commonest member out of the sets that hold it, and so on. No set may contain another.</summary>
    private static Node[] Factor(List<Node[]> sets)
    {
        List<Node> parts = [];
        while (sets.Count > 0)
        {
            var common = sets.SelectMany(set => set).GroupBy(member => member).MaxBy(group => group.Count())!.Key;
            var holding = sets.FindAll(set => Array.IndexOf(set, common) >= 0);
            sets.RemoveAll(holding.Contains);
            var graph = common.Graph;
            parts.Add(holding is [var only] ? graph.Apply(Operations.Min, only) : graph.Apply(Operations.Min, common,
                graph.Apply(Operations.Max, Factor(holding.ConvertAll(set => Array.FindAll(set, member => member != common))))));
        }

        return [.. parts];
    }
}
