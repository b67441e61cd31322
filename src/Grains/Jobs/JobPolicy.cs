namespace CompositeOpt.Grains.Jobs;

/// <summary>How a silo treats jobs. Give every silo of a cluster the same.</summary>
internal sealed record JobPolicy
{
    /// <summary>Whether jobs outlive this silo. That needs a reminder service, and storage that lasts.</summary>
    public bool IsDurable { get; init; } = true;

    /// <summary>How many jobs run at once in the cluster. Later ones queue.</summary>
    public int MaxRunningJobs { get; init; } = 4;

    public int MaxStoredJobs { get; init; } = 10_000;

    /// <summary>How long a job is kept after it ends.</summary>
    public TimeSpan Retention { get; init; } = TimeSpan.FromDays(7);

    /// <summary>
    /// How long a job waits for the next chunk of its table. A client that loses a silo pauses for up to a minute.
    /// </summary>
    public TimeSpan UploadTimeout { get; init; } = TimeSpan.FromMinutes(2);

    /// <summary>The least time between two checkpoints, and so about the most work that a failure loses.</summary>
    public TimeSpan CheckpointInterval { get; init; } = TimeSpan.FromSeconds(5);

    /// <summary>The only code that a job can name.</summary>
    public IReadOnlyDictionary<string, Simulator> Simulators { get; init; } = new Dictionary<string, Simulator>();

    public JobLimits Limits { get; init; } = new();
}
