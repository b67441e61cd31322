using CompositeOpt.Contracts.Blocks;
using CompositeOpt.Modeling.Scenarios;
using Microsoft.Extensions.Logging;

namespace CompositeOpt.Grains.Blocks;

/// <summary>Which grain holds each block of a run. The blocks are dealt again when the membership changes.</summary>
internal sealed partial class BlockPlaces(
    string run, IReadOnlyList<ScenarioRange> ranges, IGrainFactory grains, IClusterMembershipService membership,
    ILogger log)
{
    private readonly Lock gate = new();
    private MembershipVersion version = MembershipVersion.MinValue;
    private SiloAddress[] homes = new SiloAddress[ranges.Count];
    private IScenarioGrain[] holders = new IScenarioGrain[ranges.Count];

    public string Run => run;

    public IReadOnlyList<ScenarioRange> Ranges => ranges;

    public IScenarioGrain GrainOf(int block)
    {
        var members = membership.CurrentSnapshot;
        lock (gate)
        {
            if (members.Version > version)
                Spread(members);
            return holders[block];
        }
    }

    // A grain that has lost its block to another silo is collected when it has been idle, or when the run is released.
    private void Spread(ClusterMembershipSnapshot members)
    {
        var silos = members.ActiveSilos();
        if (silos.Length == 0 && version == MembershipVersion.MinValue)
            throw new SiloUnavailableException("No silo is active.");
        if (silos.Length == 0)
            return;

        // Each run begins its deal at another silo, or else every job of one block would land on the same.
        var first = (int)((uint)run.GetHashCode(StringComparison.Ordinal) % silos.Length);
        var dealt = BlockSpread.Rebalance(homes, [.. silos[first..], .. silos[..first]]);
        holders = [.. dealt.Select((home, block) => home.Equals(homes[block]) ? holders[block] : GrainAt(home, block))];
        homes = dealt;
        version = members.Version;
        LogSpread(log, run, homes.Length, silos.Length);
    }

    private IScenarioGrain GrainAt(SiloAddress silo, int block) =>
        grains.GetGrain<IScenarioGrain>(new BlockKey(run, ranges[block], silo).ToString());

    [LoggerMessage(LogLevel.Information, "Run {Run} has {Blocks} blocks on {Silos} silos")]
    private static partial void LogSpread(ILogger log, string run, int blocks, int silos);
}
