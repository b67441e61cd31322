namespace CompositeOpt.Contracts.Blocks;

/// <summary>
/// Consecutive blocks whose answers may be merged ahead of the others: 2^k of them from a multiple of 2^k on, or as
/// many of those as a query asks.
/// </summary>
[GenerateSerializer, Immutable, Alias("compositeopt.subtree")]
internal sealed record Subtree([property: Id(0)] int First, [property: Id(1)] int Count)
{
    public int End => First + Count;
}

/// <summary>One silo's part of a round.</summary>
[GenerateSerializer, Immutable, Alias("compositeopt.silo-request")]
internal sealed record SiloRequest
{
    [Id(0)]
    public required string Run { get; init; }

    /// <summary>The number of the query within the run.</summary>
    [Id(1)]
    public required long Round { get; init; }

    /// <summary>The scenarios in each of the run's blocks but the last.</summary>
    [Id(2)]
    public required int BlockSize { get; init; }

    /// <summary>The scenarios in all of them.</summary>
    [Id(3)]
    public required long Scenarios { get; init; }

    /// <summary>The blocks to ask, in rising order.</summary>
    [Id(4)]
    public Subtree[] Subtrees { get; init; } = [];

    /// <summary>The query; empty for the coordinator's own silo, which is handed it as it is.</summary>
    [Id(5)]
    public byte[] Query { get; init; } = [];

    /// <summary>Whether the query prices a decision, and is not one of the solver's.</summary>
    [Id(6)]
    public bool IsPricing { get; init; }

    /// <summary>The span that asks, in the W3C format; null while nothing is traced.</summary>
    [Id(7)]
    public string? TraceParent { get; init; }
}
