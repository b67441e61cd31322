namespace CompositeOpt.Core.Master;

/// <summary>
/// Where a Hessian may not be 0, and groups of columns that share no row, so that one difference finds a group.
/// </summary>
/// <param name="Neighbours">For each column, its rows.</param>
/// <param name="Groups">
/// The groups, found greedily (Curtis, Powell and Reid, 1974). A column of zeros is in none.
/// </param>
internal sealed record HessianPattern(HashSet<int>[] Neighbours, int[][] Groups)
{
    /// <summary>The pattern of a sum of dense blocks; null if it needs more than the given number of groups.</summary>
    public static HessianPattern? Of(int variables, int[][] blocks, int mostGroups)
    {
        if (Array.Exists(blocks, block => block.Length > mostGroups))
            return null;

        var neighbours = Enumerable.Range(0, variables).Select(_ => new HashSet<int>()).ToArray();
        foreach (var block in blocks)
        {
            foreach (var j in block)
                neighbours[j].UnionWith(block);
        }

        List<(List<int> Columns, HashSet<int> Rows)> groups = [];
        for (var j = 0; j < variables && groups.Count <= mostGroups; j++)
        {
            if (neighbours[j].Count == 0)
                continue;
            var free = groups.FindIndex(group => !group.Rows.Overlaps(neighbours[j]));
            if (free < 0)
                groups.Add(([], []));
            var (columns, rows) = groups[free < 0 ? groups.Count - 1 : free];
            columns.Add(j);
            rows.UnionWith(neighbours[j]);
        }

        return groups.Count <= mostGroups
            ? new HessianPattern(neighbours, [.. groups.Select(group => group.Columns.ToArray())])
            : null;
    }
}
