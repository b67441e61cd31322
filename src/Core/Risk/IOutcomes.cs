namespace CompositeOpt.Core.Risk;

/// <summary>
/// The value of one expression in each of many scenarios, which may lie elsewhere. The probabilities sum to 1, or to
/// less for a working set. No answer but the last grows with the number of scenarios.
/// </summary>
internal interface IOutcomes
{
    OutcomeSummary Summary { get; }

    /// <summary>The reweighted moments of v − Top.</summary>
    Task<Moments> MomentsAsync(Density density);

    /// <summary>How the outcomes lie about an interval, with one in each stride of those inside it.</summary>
    Task<Bracket> BracketAsync(double lower, double upper, long stride);

    Task<double[]> ValuesAsync();
}

/// <summary>The extremes of some outcomes, and a sample of one in each stride.</summary>
internal sealed record OutcomeSummary(double Least, double Largest, long Count, OutcomeSample Sample);

/// <summary>One outcome in each run of <paramref name="Stride"/>, with its own probability.</summary>
internal sealed record OutcomeSample(double[] Values, double[] Probabilities, long Stride);

/// <summary>Σq, Σq·u and Σq·u².</summary>
internal sealed record Moments(double Mass, double First, double Second)
{
    public double Mean => First / Mass;

    public double Variance => Math.Max((Second / Mass) - (Mean * Mean), 0);
}

/// <summary>The probability and the number of some scenarios.</summary>
internal readonly record struct Share(double Mass, double Count)
{
    public static Share operator +(Share a, Share b) => new(a.Mass + b.Mass, a.Count + b.Count);
}

/// <summary>The scenarios above an interval, at its ends and inside it, with a sample of those inside.</summary>
internal sealed record Bracket(Share Above, Share AtUpper, Share Inside, Share AtLower, OutcomeSample Sample);
