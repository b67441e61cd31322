namespace CompositeOpt.Core.Checkpoints;

/// <summary>The checkpoint of a search for whole numbers.</summary>
/// <param name="SearchVersion">The version of this kind of checkpoint.</param>
/// <param name="Best">The best feasible decision, if there is one.</param>
/// <param name="Nodes">The nodes that were solved.</param>
/// <param name="Counts">The iterations.</param>
/// <param name="Evaluations">The evaluations.</param>
/// <param name="SmallestScale">The least size that the tolerance is relative to.</param>
/// <param name="Bound">The least bound of all that is not among the open nodes.</param>
internal sealed record StoredSearch(
    int SearchVersion, StoredIncumbent? Best, long Nodes, StoredCounts Counts, int Evaluations, double SmallestScale,
    double Bound)
{
    public const int Version = 1;

    /// <summary>While the root is being solved, the checkpoint of that solve.</summary>
    public byte[]? Root { get; init; }

    /// <summary>After that, the tree.</summary>
    public StoredTree? Tree { get; init; }

    /// <summary>If HiGHS searches the extensive form, its best point. Its own tree cannot be saved.</summary>
    public double[]? Extensive { get; init; }

    public static StoredSearch Read(byte[] bytes, int variables)
    {
        var version = Checkpoint.Decode<Header>(bytes).SearchVersion;
        if (version != Version)
            throw version == 0 ? Checkpoint.OfAnotherProblem() : Checkpoint.OfAnotherVersion(version, Version);
        var stored = Checkpoint.Decode<StoredSearch>(bytes);
        var point = stored.Tree?.RootPoint ?? stored.Best?.Point;
        return point is null || point.Length == variables ? stored : throw Checkpoint.OfAnotherProblem();
    }

    private sealed record Header(int SearchVersion = 0);
}

internal sealed record StoredIncumbent(double[] Point, double[] RowValues, double Violation, bool IsSettled);

/// <param name="RootPoint">The solution of the relaxation.</param>
/// <param name="Units">The units of the variables and then of the rows, if the nodes are linear programs.</param>
/// <param name="Changes">
/// Four numbers for each change of bounds: the earlier one or −1, the variable, the bounds.
/// </param>
/// <param name="Waiting">Three for each node in the queue: its last change or −1, its bound, its distance.</param>
/// <param name="Stacked">The same for the nodes that come before those.</param>
/// <param name="HasLocalBounds">Whether some bound rests on a local solve.</param>
/// <param name="PseudocostSums">The sums of the pseudocosts.</param>
/// <param name="PseudocostCounts">Their counts.</param>
/// <param name="Cuts">The pool.</param>
/// <param name="Excesses">What integer second stages add to each term, at the links where they were solved.</param>
internal sealed record StoredTree(
    double[] RootPoint, double[]? Units, double[] Changes, double[] Waiting, double[] Stacked, bool HasLocalBounds,
    double[] PseudocostSums, int[] PseudocostCounts, StoredPooledCut[] Cuts, Dictionary<string, double[]> Excesses);

internal sealed record StoredPooledCut(int Term, double Constant, int[] Indices, double[] Values);
