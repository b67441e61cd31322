using CompositeOpt.Formats.Smps;

namespace CompositeOpt;

/// <summary>What can be said about an SMPS problem beyond its core file.</summary>
public sealed record SmpsFileOptions
{
    /// <summary>The time file. Give it together with <see cref="StochFile"/>, or give neither.</summary>
    public string? TimeFile { get; init; }

    /// <summary>The stoch file.</summary>
    public string? StochFile { get; init; }

    /// <summary>
    /// The measure of the second-stage cost, as <c>--risk</c> takes it, such as <c>cvar:0.95</c>; null for the mean.
    /// </summary>
    public string? Risk { get; init; }

    /// <summary>Whether to drop integrality, so that every column is continuous within its bounds.</summary>
    public bool Relax { get; init; }

    /// <summary>Whether the objective is a profit, though the core file does not say so.</summary>
    public bool Maximize { get; init; }

    /// <summary>How many scenarios to draw; null to use every one.</summary>
    public long? Samples { get; init; }

    /// <summary>The seed of the draws.</summary>
    public long? Seed { get; init; }

    /// <summary>Stops the reading, with an <see cref="OperationCanceledException"/>.</summary>
    public CancellationToken CancellationToken { get; init; }

    internal SmpsOptions ToOptions() =>
        new() { Risk = Risk, Relax = Relax, Maximize = Maximize, Samples = Samples, Seed = Seed };
}
