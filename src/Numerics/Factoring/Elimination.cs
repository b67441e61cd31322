namespace CompositeOpt.Numerics.Factoring;

/// <summary>
/// The order in which a symmetric matrix is factored, and what that will cost. It depends on the pattern alone, and
/// takes little time or memory however large the factor would be.
/// </summary>
/// <remarks>Work is counted in multiplications of a scalar loop over sparse entries.</remarks>
internal sealed class Elimination
{
    /// <summary>The multiplications that <see cref="Algebra.RankUpdate"/> does in the time of one such.</summary>
    public const double BlockedSpeed = 16;

    /// <summary>The multiplications that a loop over dense vectors does in that time.</summary>
    public const double VectorSpeed = 3;

    /// <summary>The fixed work for each node, in a factorisation or a solve.</summary>
    private const double NodeWork = 10;

    /// <summary>The work for each entry of the factor besides the updates: clearing, copying and scattering.</summary>
    private const double EntryWork = 6;

    /// <summary>A factor with more entries than this would take over a gigabyte.</summary>
    private const double MostEntries = 1 << 27;

    /// <summary>Orders a matrix.</summary>
    /// <param name="graph">Its pattern.</param>
    /// <param name="isWeak">The nodes whose own diagonal is next to nothing, which should not come first.</param>
    /// <param name="cancellation">Stops the ordering.</param>
    public Elimination(Graph graph, bool[] isWeak, CancellationToken cancellation)
    {
        Condensation = new Condensation(graph, isWeak, cancellation);
        var core = Condensation.CoreGraph;
        Tree = new EliminationTree(core, MinimumDegree.Order(core, Condensation.IsCoreWeak, cancellation));

        double entries = 0, leafEntries = 0, products = 0;
        foreach (double height in Tree.Heights)
        {
            entries += height;
            products += height * height / 2;
        }

        for (var group = 0; group < Condensation.Patterns.Count; group++)
        {
            double height = Condensation.Patterns.Degree(group);
            var width = Condensation.GroupStarts[group + 1] - Condensation.GroupStarts[group];
            leafEntries += width * height;
            products += width * height * height / 2;
        }

        Fits = entries + leafEntries <= MostEntries;
        FactorWork = NodeWork * graph.Count + EntryWork * entries + leafEntries + products / BlockedSpeed;
        SolveWork = NodeWork * graph.Count + 2 * (entries + leafEntries) / VectorSpeed;
    }

    public Condensation Condensation { get; }

    /// <summary>The tree of the core.</summary>
    public EliminationTree Tree { get; }

    /// <summary>Whether the factor is small enough to be made.</summary>
    public bool Fits { get; }

    public double FactorWork { get; }

    public double SolveWork { get; }
}
