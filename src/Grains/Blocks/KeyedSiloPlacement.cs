using Orleans.Placement;
using Orleans.Runtime.Placement;

namespace CompositeOpt.Grains.Blocks;

/// <summary>
/// Places a grain on the silo whose address ends its key. The caller thus decides where a block lives, and moves it by
/// asking another grain, with no activation to migrate and none to be found first on a silo that has failed.
/// </summary>
[GenerateSerializer, Immutable, Alias("compositeopt.keyed-silo-placement")]
internal sealed class KeyedSiloPlacement : PlacementStrategy;

[AttributeUsage(AttributeTargets.Class)]
internal sealed class KeyedSiloPlacementAttribute() : PlacementAttribute(new KeyedSiloPlacement());

internal sealed class KeyedSiloDirector : IPlacementDirector
{
    public Task<SiloAddress> OnAddActivation(
        PlacementStrategy strategy, PlacementTarget target, IPlacementContext context)
    {
        var key = target.GrainIdentity.Key.ToString();
        var silo = SiloAddress.FromParsableString(key[(key.LastIndexOf(' ') + 1)..]);
        return context.GetCompatibleSilos(target).Contains(silo)
            ? Task.FromResult(silo)
            : throw new SiloUnavailableException($"The silo {silo} is not active.");
    }
}
