using CompositeOpt.Core.Checkpoints;
using CompositeOpt.Core.Oracles;
using CompositeOpt.Core.Units;
using CompositeOpt.Numerics.Algebra;

namespace CompositeOpt.Core.Branching;

/// <summary>All that a tree carries from one node to the next, and its way into a checkpoint and back.</summary>
internal sealed class TreeState(SearchRecord record, double[] start)
{
    /// <summary>The most entries of cuts in a checkpoint, about 30 MB. The oracle gives the others again.</summary>
    private const int MostStoredEntries = 1_000_000;

    /// <summary>Until the root is solved, there is no bound.</summary>
    public OpenNodes Open { get; } = new() { ClosedBound = double.NegativeInfinity };

    public bool IsRootSolved { get; private set; }

    /// <summary>The solution of the relaxation, and before that the start.</summary>
    public double[] RootPoint { get; set; } = start;

    /// <summary>The units of the nodes' linear program; null if they have none.</summary>
    public Scaling? Scaling { get; set; }

    public CutPool? Pool { get; init; }

    public IntegerCuts? IntegerCuts { get; init; }

    public Pseudocosts Pseudocosts { get; } = new(start.Length);

    /// <summary>Whether some bound rests on a local solve.</summary>
    public bool HasLocalBounds { get; set; }

    /// <summary>Opens the first node.</summary>
    public void EndRoot(double bound)
    {
        IsRootSolved = true;
        Open.ClosedBound = double.PositiveInfinity;
        Open.Add(new TreeNode(null, bound));
    }

    /// <summary>A checkpoint between two nodes, or with that of the root's solve while this is under way.</summary>
    public byte[] Write(byte[]? root) =>
        Checkpoint.Encode(record.Store(Open.ClosedBound) with { Root = root, Tree = IsRootSolved ? Stored() : null });

    /// <summary>Goes on from a checkpoint, and gives that of the root's solve if it was under way.</summary>
    public byte[]? Read(byte[] checkpoint, ProblemShape shape)
    {
        var stored = StoredSearch.Read(checkpoint, shape.Start.Length);
        record.Load(stored);
        if (stored.Tree is not { } tree)
            return stored.Root;

        var n = shape.Start.Length;
        IsRootSolved = true;
        Open.ClosedBound = stored.Bound;
        RootPoint = tree.RootPoint;
        Scaling = tree.Units is { } units ? new Scaling(units[..n], units[n..]) : null;
        HasLocalBounds = tree.HasLocalBounds;
        tree.PseudocostSums.CopyTo(Pseudocosts.Sums, 0);
        tree.PseudocostCounts.CopyTo(Pseudocosts.Counts, 0);
        foreach (var cut in tree.Cuts)
            Pool?.Add(new PooledCut(cut.Term, cut.Constant, new SparseVector(cut.Indices, cut.Values)));
        foreach (var (links, excesses) in tree.Excesses)
            IntegerCuts?.Excesses.Add(links, excesses);
        ReadNodes(tree);
        return null;
    }

    private StoredTree Stored()
    {
        List<double> changes = [];
        var numbers = new Dictionary<BoundChange, int>();
        double[] Fields(TreeNode node) => [NumberOf(node.Changes, numbers, changes), node.Bound, node.Distance];
        double[] waiting = [.. Open.Waiting.SelectMany(Fields)];
        double[] stacked = [.. Open.Stacked.SelectMany(Fields)];
        double[]? units = Scaling is null ? null : [.. Scaling.Variables, .. Scaling.Rows];
        return new StoredTree(RootPoint, units, [.. changes], waiting, stacked, HasLocalBounds, Pseudocosts.Sums,
            Pseudocosts.Counts, Pool is null ? [] : StoredCuts(Pool), IntegerCuts?.Excesses ?? []);
    }

    /// <summary>The cuts that were used last, the oldest first, and one of each term in any case.</summary>
    private static StoredPooledCut[] StoredCuts(CutPool pool)
    {
        List<StoredPooledCut> stored = [];
        long entries = 0;
        foreach (var cut in pool.Cuts.OrderByDescending(cut => cut.IsLoaded).ThenByDescending(cut => cut.LastUsed))
        {
            entries += cut.Slope.Indices.Length;
            if (entries <= MostStoredEntries || (cut.Term >= 0 && pool.NewestOf(cut.Term) == cut))
                stored.Add(new StoredPooledCut(cut.Term, cut.Constant, cut.Slope.Indices, cut.Slope.Values));
        }

        stored.Reverse();
        return [.. stored];
    }

    /// <summary>Lists a change and those before it, unless they are listed already, and gives its number.</summary>
    private static int NumberOf(BoundChange? last, Dictionary<BoundChange, int> numbers, List<double> listed)
    {
        var missing = new Stack<BoundChange>();
        for (var change = last; change is not null && !numbers.ContainsKey(change); change = change.Earlier)
            missing.Push(change);
        foreach (var change in missing)
        {
            var earlier = change.Earlier is null ? -1 : numbers[change.Earlier];
            listed.AddRange([earlier, change.Variable, change.Lower, change.Upper]);
            numbers[change] = numbers.Count;
        }

        return last is null ? -1 : numbers[last];
    }

    private void ReadNodes(StoredTree tree)
    {
        List<BoundChange> changes = [];
        BoundChange? Change(double number) => number < 0 ? null : changes[(int)number];
        foreach (var fields in tree.Changes.Chunk(4))
            changes.Add(new BoundChange((int)fields[1], fields[2], fields[3], Change(fields[0])));
        foreach (var fields in tree.Waiting.Chunk(3))
            Open.Add(new TreeNode(Change(fields[0]), fields[1], fields[2]));
        foreach (var fields in tree.Stacked.Chunk(3))
            Open.Stack(new TreeNode(Change(fields[0]), fields[1], fields[2]));
    }
}
