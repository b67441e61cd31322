namespace CompositeOpt.Numerics.Factoring;

/// <summary>
/// The nodes that are eliminated before any ordering. First go the twigs, such as the slack of a row, which change only
/// a diagonal entry or two and the entry between them. Then go the leaves: nodes with few neighbours, no two of them
/// adjacent. A leaf's column of the factor is its column of the matrix, so it is never computed.
/// </summary>
/// <remarks>
/// In a program with many dense rows the leaves are the rows, and with many columns they are the columns. Either way
/// the core that is left is the smaller of the two normal matrices.
/// </remarks>
internal sealed class Peeling
{
    /// <summary>
    /// A leaf has at most this many times the degree of any neighbour, so minimum degree would take it early too.
    /// </summary>
    private const double DegreeRatio = 1.25;

    /// <summary>A hub has at least so many neighbours of degree 2, as a row that sums many excesses has.</summary>
    private const int LeastSpokes = 8;

    /// <summary>A node of lower degree than this gains nothing from being a leaf in a group.</summary>
    private const int LeastLinked = 5;

    private readonly bool[] isBesideLeaf;

    private Peeling(Graph graph, bool[] isWeak)
    {
        Graph = graph;
        IsWeak = isWeak;
        IsTwig = new bool[graph.Count];
        isBesideLeaf = new bool[graph.Count];
        Degrees = new int[graph.Count];
        for (var node = 0; node < graph.Count; node++)
            Degrees[node] = graph.Degree(node);
    }

    /// <summary>The pattern, in which the two neighbours of a twig of degree 2 have each other in its place.</summary>
    public Graph Graph { get; private set; }

    /// <summary>The neighbours of each node that are not twigs.</summary>
    public int[] Degrees { get; }

    /// <summary>The nodes whose diagonal is next to nothing once the twigs are gone.</summary>
    public bool[] IsWeak { get; }

    public bool[] IsTwig { get; }

    public List<int> Twigs { get; } = [];

    public List<int> Leaves { get; } = [];

    /// <summary>Chooses twigs and leaves by their degrees.</summary>
    /// <param name="graph">The pattern of the matrix.</param>
    /// <param name="isWeak">The nodes whose own diagonal is next to nothing. They are not made leaves.</param>
    public static Peeling ByDegree(Graph graph, bool[] isWeak)
    {
        var peeling = new Peeling(graph, (bool[])isWeak.Clone());
        peeling.TakeSingletons();
        peeling.TakeSpokes();
        peeling.TakeLeaves();
        return peeling;
    }

    /// <summary>Makes leaves of all the nodes from the given one on, no two of which may be adjacent.</summary>
    public static Peeling From(Graph graph, int firstLeaf)
    {
        var peeling = new Peeling(graph, new bool[graph.Count]);
        for (var node = firstLeaf; node < graph.Count; node++)
            peeling.Leaves.Add(node);
        return peeling;
    }

    private void TakeSingletons()
    {
        for (var node = 0; node < Graph.Count; node++)
        {
            if (Graph.Degree(node) != 1 || Degrees[node] != 1)
                continue;
            var neighbour = Graph[node][0];
            if (IsWeak[node] && Graph.Degree(neighbour) == 1 && !IsWeak[neighbour])
                continue;
            TakeTwig(node, neighbour);
            Degrees[neighbour]--;
        }
    }

    /// <summary>
    /// Takes the nodes that join a hub to a node of their own, as the excess of a scenario joins its row to a limit on
    /// the tail. As leaves themselves, they would keep those rows from being leaves.
    /// </summary>
    private void TakeSpokes()
    {
        var original = Graph;
        var spokes = new int[Graph.Count];
        for (var node = 0; node < Graph.Count; node++)
        {
            foreach (var neighbour in IsSpoke(node) ? original[node] : [])
                spokes[neighbour]++;
        }

        // Where each node is among the neighbours of its hub.
        var places = new int[Graph.Count];
        for (var hub = 0; hub < Graph.Count; hub++)
        {
            for (var k = original.Starts[hub]; spokes[hub] >= LeastSpokes && k < original.Starts[hub + 1]; k++)
                places[original.Neighbours[k]] = k;
        }

        for (var node = 0; node < Graph.Count; node++)
        {
            if (!IsSpoke(node))
                continue;
            var ends = original[node];
            var (own, hub) = spokes[ends[0]] < spokes[ends[1]] ? (ends[0], ends[1]) : (ends[1], ends[0]);
            if (spokes[own] > 1 || spokes[hub] < LeastSpokes || Degrees[own] < LeastLinked || Graph[own].Contains(hub))
                continue;
            if (ReferenceEquals(Graph, original))
                Graph = original with { Neighbours = (int[])original.Neighbours.Clone() };
            Graph.Neighbours[original.Starts[own] + original[own].IndexOf(node)] = hub;
            Graph.Neighbours[places[node]] = own;
            TakeTwig(node, own);
        }
    }

    private bool IsSpoke(int node) => Graph.Degree(node) == 2 && Degrees[node] == 2 && !IsWeak[node];

    private void TakeTwig(int node, int neighbour)
    {
        IsTwig[node] = true;
        Twigs.Add(node);
        IsWeak[neighbour] = false;
    }

    private void TakeLeaves()
    {
        foreach (var node in Graph.Ranking(Degrees, Graph.Count))
        {
            if (IsTwig[node] || isBesideLeaf[node] || IsWeak[node] || !HasLowDegree(node))
                continue;
            Leaves.Add(node);
            foreach (var neighbour in Graph[node])
                isBesideLeaf[neighbour] = true;
        }
    }

    private bool HasLowDegree(int node)
    {
        var least = (int)Math.Ceiling(Degrees[node] / DegreeRatio);
        foreach (var neighbour in Graph[node])
        {
            if (Degrees[neighbour] < least && !IsTwig[neighbour])
                return false;
        }

        return true;
    }
}
