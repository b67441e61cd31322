using System.Runtime.InteropServices;

namespace CompositeOpt.Numerics.Factoring;

/// <summary>
/// The nodes that are eliminated before any ordering, and the graph of the core that is left. First go the singletons,
/// which change only their one neighbour's diagonal. Then go the leaves: nodes with few neighbours, no two of them
/// adjacent. A leaf's column of the factor is its column of the matrix, so it is never computed, and leaves with
/// like patterns form a group that is one dense block.
/// </summary>
/// <remarks>
/// In a program with many dense rows the leaves are the rows, and with many columns they are the columns. Either way
/// the core is the smaller of the two normal matrices, and one rank-k update forms it.
/// </remarks>
internal sealed class Condensation
{
    /// <summary>
    /// A leaf has at most this many times the degree of any neighbour, so minimum degree would take it early too.
    /// </summary>
    private const double DegreeRatio = 1.25;

    /// <summary>From this degree on, dense arithmetic repays the zeros of a group whose patterns differ.</summary>
    private const int LongLeaf = 16;

    /// <summary>A group's pattern has at most this many times the nodes of its shortest leaf's.</summary>
    private const int MostPadding = 2;

    /// <summary>An odd multiplier that spreads nearby nodes over the range of a hash.</summary>
    private const int HashMultiplier = 1000003;

    private readonly Graph graph;
    private readonly Role[] roles;
    private readonly int[] degrees;

    /// <summary>Chooses the singletons and leaves.</summary>
    /// <param name="graph">The pattern of the matrix.</param>
    /// <param name="isWeak">The nodes whose own diagonal is next to nothing. They are not made leaves.</param>
    /// <param name="cancellation">Stops the work.</param>
    public Condensation(Graph graph, bool[] isWeak, CancellationToken cancellation)
    {
        this.graph = graph;
        roles = new Role[graph.Count];
        degrees = new int[graph.Count];
        for (var node = 0; node < graph.Count; node++)
            degrees[node] = graph.Degree(node);

        var isStillWeak = (bool[])isWeak.Clone();
        Singletons = TakeSingletons(isStillWeak);
        Leaves = TakeLeaves(isStillWeak);
        List<int> core = [];
        var coreIndices = Graph.Unset(graph.Count);
        for (var node = 0; node < graph.Count; node++)
        {
            if (roles[node] is Role.Singleton or Role.Leaf)
                continue;
            coreIndices[node] = core.Count;
            core.Add(node);
        }

        Core = [.. core];
        IsCoreWeak = Array.ConvertAll(Core, node => isStillWeak[node]);
        (GroupStarts, Patterns) = GroupLeaves(coreIndices);
        CoreGraph = JoinCore(coreIndices, cancellation);
    }

    private enum Role : byte
    {
        Open,
        Singleton,
        Leaf,
        BesideLeaf,
    }

    public int[] Singletons { get; }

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

    private int[] TakeSingletons(bool[] isWeak)
    {
        List<int> singletons = [];
        for (var node = 0; node < graph.Count; node++)
        {
            if (graph.Degree(node) != 1 || degrees[node] != 1)
                continue;
            var neighbour = graph[node][0];
            if (isWeak[node] && graph.Degree(neighbour) == 1 && !isWeak[neighbour])
                continue;
            roles[node] = Role.Singleton;
            singletons.Add(node);
            degrees[neighbour]--;
            isWeak[neighbour] = false;
        }

        return [.. singletons];
    }

    /// <summary>The leaves, with short ones of one pattern together, and long ones in the order of the nodes.</summary>
    private int[] TakeLeaves(bool[] isWeak)
    {
        List<long> keys = [];
        foreach (var node in Graph.Ranking(degrees, graph.Count))
        {
            if (roles[node] != Role.Open || isWeak[node] || !HasLowDegree(node))
                continue;
            roles[node] = Role.Leaf;
            var hash = 0;
            foreach (var neighbour in graph[node])
            {
                if (roles[neighbour] == Role.Singleton)
                    continue;
                roles[neighbour] = Role.BesideLeaf;
                hash = unchecked(hash * HashMultiplier + neighbour + 1);
            }

            keys.Add(((long)(degrees[node] < LongLeaf ? hash : int.MaxValue) << 32) + node);
        }

        keys.Sort();
        var leaves = new int[keys.Count];
        for (var k = 0; k < leaves.Length; k++)
            leaves[k] = unchecked((int)keys[k]);
        return leaves;
    }

    private bool HasLowDegree(int node)
    {
        var least = (int)Math.Ceiling(degrees[node] / DegreeRatio);
        foreach (var neighbour in graph[node])
        {
            if (degrees[neighbour] < least && roles[neighbour] != Role.Singleton)
                return false;
        }

        return true;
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

        return new Graph(starts, CollectionsMarshal.AsSpan(neighbours).ToArray());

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
