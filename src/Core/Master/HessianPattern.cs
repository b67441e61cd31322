namespace CompositeOpt.Core.Master;

/// <summary>
/// Where a Hessian may not be 0, and groups of columns of which one difference of gradients finds each (Curtis, Powell
/// and Reid, 1974). A variable that is coupled to most others would keep them all apart, so its column is a group by
/// itself, and symmetry gives its row.
/// </summary>
internal sealed class HessianPattern
{
    private readonly bool[] isAlone;
    private int[][]? groups;

    /// <summary>The pattern of a sum of dense blocks, each over a set of variables.</summary>
    public HessianPattern(int variables, int[][] blocks)
    {
        Neighbours = NeighboursOf(variables, blocks);
        isAlone = new bool[variables];

        // With the k longest columns alone, the rest need about as many groups as the next one has entries.
        var byLength = Enumerable.Range(0, variables).OrderByDescending(j => Neighbours[j].Length).ToArray();
        var alone = 0;
        Probes = int.MaxValue;
        for (var k = 0; k <= variables; k++)
        {
            var probes = k + (k < variables ? Neighbours[byLength[k]].Length : 0);
            if (probes > Probes)
                continue;
            Probes = probes;
            alone = k;
        }

        foreach (var j in byLength.AsSpan(0, alone))
            isAlone[j] = true;
    }

    /// <summary>For each column, its rows in rising order.</summary>
    public int[][] Neighbours { get; }

    /// <summary>About how many groups there are, which is known at far less cost than they are.</summary>
    public int Probes { get; }

    /// <summary>The groups, found greedily. A column of zeros is in none.</summary>
    public int[][] Groups => groups ??= Colour();

    /// <summary>Whether the difference over a column's group gives its entry in one of its rows.</summary>
    public bool Reveals(int row, int column) => isAlone[column] || !isAlone[row];

    private static int[][] NeighboursOf(int variables, int[][] blocks)
    {
        var blocksOf = new List<int[]>?[variables];
        foreach (var block in blocks)
        {
            foreach (var j in block)
                (blocksOf[j] ??= []).Add(block);
        }

        var neighbours = new int[variables][];
        var listedFor = new int[variables];
        Array.Fill(listedFor, -1);
        List<int> rows = [];
        for (var j = 0; j < variables; j++)
        {
            rows.Clear();
            foreach (var block in blocksOf[j] ?? [])
            {
                for (var k = 0; k < block.Length && rows.Count < variables; k++)
                {
                    if (listedFor[block[k]] != j)
                        rows.Add(block[k]);
                    listedFor[block[k]] = j;
                }
            }

            rows.Sort();
            neighbours[j] = [.. rows];
        }

        return neighbours;
    }

    private int[][] Colour()
    {
        List<List<int>> shared = [];
        List<int[]> alone = [];
        var groupOf = new int[Neighbours.Length];
        var barredFor = new int[Neighbours.Length];
        Array.Fill(barredFor, -1);
        for (var j = 0; j < Neighbours.Length; j++)
        {
            if (Neighbours[j].Length == 0)
                continue;
            if (isAlone[j])
            {
                alone.Add([j]);
                continue;
            }

            BarGroupsThatShareRows(j, groupOf, barredFor);
            while (barredFor[groupOf[j]] == j)
                groupOf[j]++;
            if (groupOf[j] == shared.Count)
                shared.Add([]);
            shared[groupOf[j]].Add(j);
        }

        return [.. shared.Select(group => group.ToArray()), .. alone];
    }

    private void BarGroupsThatShareRows(int column, int[] groupOf, int[] barredFor)
    {
        foreach (var row in Neighbours[column])
        {
            foreach (var other in isAlone[row] ? [] : Neighbours[row])
            {
                if (other < column && !isAlone[other])
                    barredFor[groupOf[other]] = column;
            }
        }
    }
}
