namespace CompositeOpt.Modeling.Indexing;

/// <summary>
/// Some combinations of the labels of several sets, such as the lanes among all pairs of a depot and a town. The
/// members are sorted once by each choice of components that is asked about, so a question costs what its answer holds.
/// </summary>
/// <param name="name">Its name.</param>
/// <param name="components">The set of each index.</param>
/// <param name="tuples">Each member's position in each component, one member after another.</param>
internal sealed class TupleSet(string name, IReadOnlyList<SimpleSet> components, int[] tuples)
    : LabelSet(name, tuples.Length / components.Count)
{
    /// <summary>The most components, since a choice of them is kept in the bits of an int.</summary>
    public const int MostComponents = 16;

    private readonly int arity = components.Count;
    private readonly Dictionary<int, int[]> orders = [];
    private int[]? sorted;
    private int[]? ranks;

    public override IReadOnlyList<SimpleSet> Components => components;

    private int AllComponents => (1 << arity) - 1;

    private int[] Sorted => sorted ??= SortedBy(AllComponents);

    public override int PositionIn(int member, int component) => tuples[(member * arity) + component];

    public override int Find(ReadOnlySpan<int> positions)
    {
        var rank = CountBelow(Sorted, positions, AllComponents, orEqual: false);
        return rank < Count && Tuple(Sorted[rank]).SequenceEqual(positions) ? Sorted[rank] : -1;
    }

    public override ArraySegment<int> Matching(ReadOnlySpan<int> pattern)
    {
        var chosen = 0;
        for (var k = 0; k < arity; k++)
            chosen |= pattern[k] == Any ? 0 : 1 << k;
        var order = SortedBy(chosen);
        var first = CountBelow(order, pattern, chosen, orEqual: false);
        var end = CountBelow(order, pattern, chosen, orEqual: true);
        return new(order, first, end - first);
    }

    public override LabelSet Subset(string subsetName, IReadOnlyList<int> members) =>
        Project(subsetName, members, [.. Enumerable.Range(0, arity)]);

    /// <summary>The set of some members' labels in some components, in which they must all differ.</summary>
    public LabelSet Project(string partName, IReadOnlyList<int> members, IReadOnlyList<int> kept)
    {
        if (kept is [var only])
            return components[only].Subset(partName, [.. members.Select(member => PositionIn(member, only))]);
        var positions = members.SelectMany(member => kept.Select(k => PositionIn(member, k)));
        return new TupleSet(partName, [.. kept.Select(k => components[k])], [.. positions]);
    }

    /// <summary>The set without its repeats: each member stays where it first occurs.</summary>
    public TupleSet Distinct()
    {
        var firsts = Enumerable.Range(0, Count).Where(member => Find(Tuple(member)) == member).ToList();
        return firsts.Count == Count ? this : (TupleSet)Subset(Name, firsts);
    }

    public override int FirstRepeated() =>
        Enumerable.Range(0, Count).FirstOrDefault(member => Find(Tuple(member)) < member, -1);

    public override int Rank(int member)
    {
        if (ranks is null)
        {
            ranks = new int[Count];
            for (var rank = 0; rank < Count; rank++)
                ranks[Sorted[rank]] = rank;
        }

        return ranks[member];
    }

    public override int WithRank(int rank) => Sorted[rank];

    private ReadOnlySpan<int> Tuple(int member) => tuples.AsSpan(member * arity, arity);

    // A radix sort: a stable counting sort by each chosen component, from the last to the first.
    private int[] SortedBy(int chosen)
    {
        if (orders.TryGetValue(chosen, out var known))
            return known;
        int[] order = [.. Enumerable.Range(0, Count)];
        for (var k = arity - 1; k >= 0; k--)
        {
            if ((chosen & (1 << k)) != 0)
                order = SortedBy(k, order);
        }

        orders[chosen] = order;
        return order;
    }

    private int[] SortedBy(int component, int[] members)
    {
        var starts = new int[components[component].Count + 1];
        foreach (var member in members)
            starts[PositionIn(member, component) + 1]++;
        for (var position = 1; position < starts.Length; position++)
            starts[position] += starts[position - 1];
        var order = new int[members.Length];
        foreach (var member in members)
            order[starts[PositionIn(member, component)]++] = member;
        return order;
    }

    private int CountBelow(int[] order, ReadOnlySpan<int> pattern, int chosen, bool orEqual)
    {
        var (low, high) = (0, order.Length);
        while (low < high)
        {
            var middle = (low + high) >>> 1;
            var sign = Compare(order[middle], pattern, chosen);
            if (sign < 0 || (sign == 0 && orEqual))
                low = middle + 1;
            else
                high = middle;
        }

        return low;
    }

    private int Compare(int member, ReadOnlySpan<int> pattern, int chosen)
    {
        for (var k = 0; k < arity; k++)
        {
            var difference = PositionIn(member, k) - pattern[k];
            if (difference != 0 && (chosen & (1 << k)) != 0)
                return difference;
        }

        return 0;
    }
}
