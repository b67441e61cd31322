namespace CompositeOpt.Formats.Smps;

/// <summary>What a user may say about an SMPS problem beyond its files.</summary>
internal sealed record SmpsOptions
{
    /// <summary>
    /// The measure of the second-stage loss, in one of the forms of <see cref="RiskOption"/>; null for the mean.
    /// </summary>
    public string? Risk { get; init; }

    /// <summary>Whether to drop integrality, so that every column is continuous within its bounds.</summary>
    public bool Relax { get; init; }

    /// <summary>Whether the objective is a profit, whatever the core file says.</summary>
    public bool Maximize { get; init; }

    /// <summary>How many scenarios to draw; null to use every one.</summary>
    public long? Samples { get; init; }

    /// <summary>The seed of the draws; null for 1.</summary>
    public long? Seed { get; init; }
}
