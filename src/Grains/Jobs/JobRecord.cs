using CompositeOpt.Contracts.Jobs;

namespace CompositeOpt.Grains.Jobs;

/// <summary>
/// What is stored of a job, apart from its model and its checkpoint, which are large and written at other times.
/// </summary>
/// <remarks>
/// A field keeps its id for ever. One that is added must be optional, or else raise <see cref="LatestVersion"/>.
/// </remarks>
[GenerateSerializer, Alias("compositeopt.job")]
internal sealed class JobRecord
{
    public const int LatestVersion = 1;

    [Id(0)]
    public int Version { get; set; }

    /// <summary>Null while there is no such job.</summary>
    [Id(1)]
    public JobStatus? Status { get; set; }

    [Id(2)]
    public string Fingerprint { get; set; } = "";

    [Id(3)]
    public Dictionary<string, string> Settings { get; set; } = [];

    /// <summary>The hashes of the chunks of its table.</summary>
    [Id(4)]
    public string[] Chunks { get; set; } = [];

    [Id(5)]
    public string? TraceParent { get; set; }

    /// <summary>
    /// The workers that its blocks are laid out for. It is fixed at the first start, so that a resumed job has the same
    /// blocks.
    /// </summary>
    [Id(6)]
    public int Workers { get; set; }

    /// <summary>The key of its latest run, by which the blocks of that run are freed.</summary>
    [Id(7)]
    public string? Run { get; set; }

    [Id(8)]
    public bool IsCancelled { get; set; }

    /// <summary>Whether it prices a decision for a client, and solves nothing.</summary>
    [Id(20)]
    public bool IsPricing { get; set; }

    [Id(9)]
    public JobOutcome? Outcome { get; set; }

    /// <summary>The starts since it last came as far as a checkpoint.</summary>
    [Id(10)]
    public int FruitlessStarts { get; set; }

    /// <summary>When it first started. Its time limit counts from then, if it has to start again.</summary>
    [Id(11)]
    public DateTimeOffset? Began { get; set; }

    /// <summary>Whether it ended because its table never came. It may then be submitted afresh.</summary>
    [Id(12)]
    public bool IsAbandoned { get; set; }
}

/// <summary>How far a job has come.</summary>
[GenerateSerializer, Alias("compositeopt.job-progress")]
internal sealed class JobProgress
{
    /// <summary>The solver's versioned snapshot; null before the first, and once the job has ended.</summary>
    [Id(0), Immutable]
    public byte[]? Snapshot { get; set; }

    /// <summary>The last iterations up to then, packed.</summary>
    [Id(1), Immutable]
    public byte[]? Iterations { get; set; }
}
