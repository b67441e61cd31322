namespace CompositeOpt.Numerics.Factoring;

/// <summary>
/// What a <see cref="Peeling"/> leaves: its leaves in groups with like patterns, each of which is one dense block and
/// one rank-k update, and the graph of the core.
/// </summary>
internal sealed class Condensation
{
    /// <summary>From this degree on, dense arithmetic repays the zeros of a group whose patterns differ.</summary>
    private const int LongLeaf = 16;

    /// <summary>A group's pattern has at most this many times the nodes of its shortest leaf's.</summary>
    private const int MostPadding = 2;

    /// <summary>An odd multiplier that spreads nearby nodes over the range of a hash.</summary>
    private const int HashMultiplier = 1000003;

    private readonly Graph graph;
    private readonly int[] degrees;

    public Condensation(Peeling peeling, CancellationToken cancellation)
    {
        graph = peeling.Graph;
        degrees = peeling.Degrees;
        Twigs = [.. peeling.Twigs];
        Leaves = Sorted(peeling);

        List<int> core = [];
        var coreIndices = new int[graph.Count];
        foreach (var node in (int[])[.. Twigs, .. Leaves])
            coreIndices[node] = -1;
        for (var node = 0; node < graph.Count; node++)
        {
            if (coreIndices[node] < 0)
                continue;
            coreIndices[node] = core.Count;
            core.Add(node);
        }

        Core = [.. core];
        IsCoreWeak = Array.ConvertAll(Core, node => peeling.IsWeak[node]);
        (GroupStarts, Patterns) = GroupLeaves(coreIndices);
        CoreGraph = JoinCore(coreIndices, cancellation);
    }

    /// <summary>The pattern of the whole matrix, as <see cref="Peeling.Graph"/> has it.</summary>
    public Graph Graph => graph;

    public int[] Twigs { get; }

    /// <summary>The leaves, group by group.</summary>
    public int[] Leaves { get; }

    /// <summary>Where each group begins among the leaves, and where the last one ends.</summary>
    public int[] GroupStarts { get; }

    /// <summary>For each group, the neighbours of its leaves, as indices into <see cref="Core"/>.</summary>
    public Graph Patterns { get; }

    public int[] Core { get; }

    public bool[] IsCoreWeak { get; }

    /// <summary>The pattern of the core once the others are eliminated.</summary>
    public Graph CoreGraph { get; }

    /// <summary>The leaves, with short ones of one pattern together, and long ones in the order of the nodes.</summary>
    private int[] Sorted(Peeling peeling)
    {
        var keys = new long[peeling.Leaves.Count];
        for (var k = 0; k < keys.Length; k++)
        {
            var node = peeling.Leaves[k];
            var hash = int.MaxValue;
            foreach (var neighbour in degrees[node] < LongLeaf ? graph[node] : [])
                hash = peeling.IsTwig[neighbour] ? hash : unchecked(hash * HashMultiplier + neighbour);
            keys[k] = ((long)hash << 32) + node;
        }

        Array.Sort(keys);
        var leaves = new int[keys.Length];
        for (var k = 0; k < leaves.Length; k++)
            leaves[k] = unchecked((int)keys[k]);
        return leaves;
    }

    private (int[] GroupStarts, Graph Patterns) GroupLeaves(int[] coreIndices)
    {
        List<int> groupStarts = [], patternStarts = [], patterns = [];

        // The number of groups that there were when each node last joined a pattern.
        var joinedAt = new int[graph.Count];
        var shortest = 0;
        for (var k = 0; k < Leaves.Length; k++)
        {
            var degree = degrees[Leaves[k]];
            var shared = 0;
            foreach (var neighbour in graph[Leaves[k]])
                shared += joinedAt[neighbour] == groupStarts.Count ? 1 : 0;

            shortest = Math.Min(shortest, degree);
            var fits = k > 0 && Fits(degree, shared, patterns.Count - patternStarts[^1], shortest);
            if (fits && shared == degree)
                continue;
            if (!fits)
            {
                groupStarts.Add(k);
                patternStarts.Add(patterns.Count);
                shortest = degree;
            }

            foreach (var neighbour in graph[Leaves[k]])
            {
                if (coreIndices[neighbour] < 0 || joinedAt[neighbour] == groupStarts.Count)
                    continue;
                joinedAt[neighbour] = groupStarts.Count;
                patterns.Add(coreIndices[neighbour]);
            }
        }

        return ([.. groupStarts, Leaves.Length], new Graph([.. patternStarts, patterns.Count], [.. patterns]));
    }

    private static bool Fits(int degree, int shared, int patternLength, int shortest)
    {
        var united = patternLength + degree - shared;
        if (shortest < LongLeaf)
            return shared == degree && united == degree;
        return 2 * shared > degree && united <= MostPadding * shortest;
    }

    private Graph JoinCore(int[] coreIndices, CancellationToken cancellation)
    {
        var groups = GroupsOfCore();
        var starts = new int[Core.Length + 1];
        var entries = 0;
        foreach (var node in Core)
            entries += Math.Min(graph.Degree(node), Core.Length);

        var neighbours = new List<int>(entries);
        var reachedBy = Graph.Unset(Core.Length);
        for (var index = 0; index < Core.Length; index++)
        {
            cancellation.ThrowIfCancellationRequested();
            reachedBy[index] = index;
            var whenFull = starts[index] + Core.Length - 1;
            foreach (var group in groups[index])
            {
                foreach (var other in neighbours.Count < whenFull ? Patterns[group] : [])
                    Reach(index, other);
            }

            foreach (var neighbour in neighbours.Count < whenFull ? graph[Core[index]] : [])
            {
                if (coreIndices[neighbour] >= 0)
                    Reach(index, coreIndices[neighbour]);
            }

            starts[index + 1] = neighbours.Count;
        }

        return new Graph(starts, [.. neighbours]);

        void Reach(int index, int other)
        {
            if (reachedBy[other] == index)
                return;
            reachedBy[other] = index;
            neighbours.Add(other);
        }
    }

    /// <summary>For each node of the core, the groups in whose patterns it is.</summary>
    private Graph GroupsOfCore()
    {
        var starts = new int[Core.Length + 1];
        foreach (var index in Patterns.Neighbours)
            starts[index + 1]++;
        for (var index = 0; index < Core.Length; index++)
            starts[index + 1] += starts[index];

        var next = (int[])starts.Clone();
        var groups = new int[Patterns.Neighbours.Length];
        for (var group = 0; group < Patterns.Count; group++)
        {
            foreach (var index in Patterns[group])
                groups[next[index]++] = group;
        }

        return new Graph(starts, groups);
    }
}
