using CompositeOpt.Contracts.Blocks;
using CompositeOpt.Modeling.Scenarios;
using Microsoft.Extensions.Logging;

namespace CompositeOpt.Grains.Blocks;

/// <summary>Which silo holds each block of a run. The blocks are dealt again when the membership changes.</summary>
internal sealed partial class BlockPlaces(
    string run, IReadOnlyList<ScenarioRange> ranges, IClusterMembershipService membership, ILogger log)
{
    private readonly Lock gate = new();
    private MembershipVersion version = MembershipVersion.MinValue;
    private List<Placed<SiloAddress>> deal = [];

    public string Run => run;

    public IReadOnlyList<ScenarioRange> Ranges => ranges;

    /// <summary>The number of silos in the latest deal.</summary>
    public int Silos { get; private set; } = 1;

    /// <summary>Divides some subtrees, in rising order, among the silos that now hold their blocks.</summary>
    public Dictionary<SiloAddress, List<Subtree>> Divide(IReadOnlyList<Subtree> wanted)
    {
        Dictionary<SiloAddress, List<Subtree>> shares = [];
        foreach (var (held, silo) in CurrentDeal())
        {
            foreach (var subtree in wanted)
            {
                // Of two subtrees that meet, one lies within the other.
                var first = Math.Max(held.First, subtree.First);
                var end = Math.Min(held.End, subtree.End);
                if (first >= end)
                    continue;
                if (!shares.TryGetValue(silo, out var share))
                    shares[silo] = share = [];
                share.Add(new Subtree(first, end - first));
            }
        }

        return shares;
    }

    private List<Placed<SiloAddress>> CurrentDeal()
    {
        var members = membership.CurrentSnapshot;
        lock (gate)
        {
            if (members.Version > version)
                Spread(members);
            return deal;
        }
    }

    // A grain that has lost its block to another silo is freed when the run is released.
    private void Spread(ClusterMembershipSnapshot members)
    {
        var silos = members.ActiveSilos();
        if (silos.Length == 0 && version == MembershipVersion.MinValue)
            throw new SiloUnavailableException("No silo is active.");
        if (silos.Length == 0)
            return;

        // Each run begins its deal at another silo, or else every job of one block would land on the same.
        var first = (int)((uint)run.GetHashCode(StringComparison.Ordinal) % silos.Length);
        deal = BlockSpread.Deal(ranges.Count, [.. silos[first..], .. silos[..first]], deal);
        version = members.Version;
        Silos = silos.Length;
        LogSpread(log, run, ranges.Count, silos.Length);
    }

    [LoggerMessage(LogLevel.Information, "Run {Run} has {Blocks} blocks on {Silos} silos")]
    private static partial void LogSpread(ILogger log, string run, int blocks, int silos);
}
