namespace CompositeOpt;

/// <summary>
/// A limit on a probability, or a high <c>cvar</c>, estimated at the returned point from a sample that the solve has
/// not seen.
/// </summary>
public sealed record TailCheck
{
    /// <summary>The constraint or the measure, as it was written.</summary>
    public required string Text { get; init; }

    /// <summary>
    /// The probability that the constraint limits, or the value of the measure. It is NaN if no scenario failed, and
    /// only <see cref="Upper"/> is then known.
    /// </summary>
    public required double Value { get; init; }

    /// <summary>The lower end of the 95% interval; null if there is none.</summary>
    public double? Lower { get; init; }

    /// <summary>The upper end of the 95% interval; null if there is none.</summary>
    public double? Upper { get; init; }

    /// <summary>The limit on the probability; null for a measure.</summary>
    public double? Limit { get; init; }

    /// <summary>
    /// The reliability index of the ordinary failure probability; null for a measure, or if none failed.
    /// </summary>
    public double? ReliabilityIndex { get; init; }

    /// <summary>How many scenarios a plain sample would need in the tail to be as accurate.</summary>
    public required double EffectiveSampleSize { get; init; }

    /// <summary>Whether it differs from the solve's own figure by no more than sampling error.</summary>
    public required bool Agrees { get; init; }
}
