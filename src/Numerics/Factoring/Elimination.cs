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

    /// <summary>
    /// A node with more neighbours than this times the root of the number of nodes would be visited at most steps of an
    /// ordering, and would come last anyway.
    /// </summary>
    private const double DenseDegree = 10;

    /// <summary>A node with this many times the mean degree may link blocks, as a first-stage variable does.</summary>
    private const double LinkingDegree = 3;

    /// <summary>The work of an ordering for each entry of the matrix.</summary>
    private const double OrderingWork = 200;

    public Elimination(Peeling peeling, CancellationToken cancellation)
    {
        var graph = peeling.Graph;
        Condensation = new Condensation(peeling, cancellation);
        Tree = OrderCore(cancellation);

        double entries = 0, leafEntries = 0, products = ProductsOf(Tree);
        foreach (var height in Tree.Heights)
            entries += height;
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

    /// <summary>The work of factoring a full matrix of the given size.</summary>
    public static double WorkOfDense(double size) => size * size * (EntryWork / 2 + size / (6 * BlockedSpeed));

    private static double ProductsOf(EliminationTree tree)
    {
        double products = 0;
        foreach (double height in tree.Heights)
            products += height * height / 2;
        return products;
    }

    /// <summary>
    /// A greedy order may take a linking node early, and so merge blocks that were better kept apart. If a
    /// factorisation is more work than an ordering, one that leaves such nodes until last is tried as well.
    /// </summary>
    private EliminationTree OrderCore(CancellationToken cancellation)
    {
        var core = Condensation.CoreGraph;
        EliminationTree TreeOf(double mostDegree) =>
            new(core, MinimumDegree.Order(core, mostDegree, Condensation.IsCoreWeak, cancellation));

        var denseDegree = DenseDegree * Math.Sqrt(core.Count);
        var greedy = TreeOf(denseDegree);
        var linkingDegree = LinkingDegree * core.Neighbours.Length / Math.Max(1, core.Count);
        var isCostly = ProductsOf(greedy) / BlockedSpeed > OrderingWork * core.Neighbours.Length;
        if (!isCostly || linkingDegree >= denseDegree)
            return greedy;
        var bordered = TreeOf(linkingDegree);
        return ProductsOf(bordered) < ProductsOf(greedy) ? bordered : greedy;
    }
}
