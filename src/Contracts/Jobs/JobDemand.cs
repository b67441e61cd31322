namespace CompositeOpt.Contracts.Jobs;

/// <summary>What a job asks of the silos' memory and of the storage. It is estimated from the model alone.</summary>
[GenerateSerializer, Immutable, Alias("compositeopt.job-demand")]
internal sealed record JobDemand
{
    public static JobDemand None { get; } = new();

    /// <summary>The bytes that must stay in memory while it runs, over all silos together.</summary>
    [Id(0)]
    public double KeptBytes { get; init; }

    /// <summary>The bytes of a sample that are kept only as far as there is room, and otherwise drawn again.</summary>
    [Id(1)]
    public double RedrawableBytes { get; init; }

    [Id(2)]
    public double ModelBytes { get; init; }

    /// <summary>The same for all jobs on the same table; null without one.</summary>
    [Id(3)]
    public string? Table { get; init; }

    /// <summary>The mean size of the table's chunks.</summary>
    [Id(4)]
    public double ChunkBytes { get; init; }

    /// <summary>How many of those are not yet stored.</summary>
    [Id(5)]
    public int MissingChunks { get; init; }

    public double MissingBytes => MissingChunks * ChunkBytes;
}
