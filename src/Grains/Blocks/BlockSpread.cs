namespace CompositeOpt.Grains.Blocks;

/// <summary>Deals blocks out to silos.</summary>
internal static class BlockSpread
{
    /// <summary>
    /// Gives each block a silo, so that every leading run of blocks is spread evenly: a growing sample asks only the
    /// first of them. A block stays where it is unless that silo is gone or already has its share, since moving it
    /// loses its data, its warm starts and its stored cuts.
    /// </summary>
    public static T[] Rebalance<T>(IReadOnlyList<T?> current, IReadOnlyList<T> silos)
        where T : class
    {
        var load = silos.ToDictionary(silo => silo, _ => 0);
        var homes = new T[current.Count];
        for (var block = 0; block < homes.Length; block++)
        {
            var share = (block / silos.Count) + 1;
            homes[block] = current[block] is { } home && load.TryGetValue(home, out var held) && held < share
                ? home
                : silos.First(silo => load[silo] < share);
            load[homes[block]]++;
        }

        return homes;
    }
}
