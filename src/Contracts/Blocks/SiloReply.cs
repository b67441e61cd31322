using CompositeOpt.Contracts.Jobs;

namespace CompositeOpt.Contracts.Blocks;

/// <summary>Answers or a fault, or neither while the work goes on.</summary>
/// <param name="Answers">One for each subtree, in the wire form that its type defines.</param>
/// <param name="Fault">Why there can be none.</param>
[GenerateSerializer, Immutable, Alias("compositeopt.silo-reply")]
internal sealed record SiloReply([property: Id(0)] Numbers[]? Answers, [property: Id(1)] BlockFault? Fault)
{
    public static SiloReply Pending { get; } = new(null, null);
}

/// <summary>A fault, and the first of a silo's blocks that met one.</summary>
[GenerateSerializer, Immutable, Alias("compositeopt.block-fault")]
internal sealed record BlockFault([property: Id(0)] int Block, [property: Id(1)] Fault Fault);
