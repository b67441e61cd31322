using CompositeOpt.Modeling.Scenarios.Sampling;

namespace CompositeOpt.Evaluation.Limits;

/// <summary>An importance sample, as all that is needed to draw it again.</summary>
/// <param name="Proposal">What it is drawn from.</param>
/// <param name="Number">How many proposals came before, which chooses its seed.</param>
/// <param name="Count">Its size.</param>
/// <param name="IsPilot">Whether it only serves to find where the design lies, and so where its tails do.</param>
/// <param name="Mass">What its weights are divided by.</param>
internal sealed record SamplePlan(Proposal Proposal, int Number, long Count, bool IsPilot, double Mass);

/// <summary>How a limit on a probability is approximated.</summary>
/// <param name="Exempt">A bit for each scenario that may fail freely; empty if none may.</param>
/// <param name="Band">
/// The probability of the worst other scenarios, whose mean must not fail. If 0, none of them may.
/// </param>
/// <param name="Scale">The typical size of the limit state.</param>
/// <param name="Margin">How far below 0 the others must then stay, so that no tolerance lets one fail.</param>
internal sealed record Exemption(byte[] Exempt, double Band, double Scale, double Margin);

/// <summary>A decision, and its objective as one to be minimised.</summary>
internal sealed record Design(double[] Point, double Objective);

/// <summary>One approximation of a <see cref="LimitMethod"/>, and all that it carries over from those before.</summary>
internal sealed record Plan
{
    /// <summary>The <see cref="Width"/> of the first approximation, in which each limit is a buffered one.</summary>
    public const double Buffered = 1;

    /// <summary>Where the solve starts.</summary>
    public required double[] Point { get; init; }

    /// <summary>Null for the model's own scenarios.</summary>
    public SamplePlan? Sample { get; init; }

    /// <summary>How many samples a check has refused.</summary>
    public int Refusals { get; init; }

    /// <summary>Half of each band, as a part of its target; 0 once the limits are met exactly.</summary>
    public double Width { get; init; } = Buffered;

    /// <summary>How many solves there have been at this width.</summary>
    public int Repeats { get; init; }

    /// <summary>One for each limit on a probability.</summary>
    public Exemption[] Exemptions { get; init; } = [];

    /// <summary>For each limit on a probability, the factors of its <see cref="ModeScales"/>.</summary>
    public double[][] Factors { get; init; } = [];

    /// <summary>The objective of the last solve, as one to be minimised, and its violation.</summary>
    public double LastObjective { get; init; } = double.PositiveInfinity;

    /// <inheritdoc cref="LastObjective"/>
    public double LastViolation { get; init; } = double.PositiveInfinity;

    /// <summary>The best design so far that meets every limit on these scenarios.</summary>
    public Design? Best { get; init; }

    /// <summary>The solution without the limits on probabilities, if that has been needed.</summary>
    public double[]? Unlimited { get; init; }

    public IterationCounts Counts { get; init; } = new(0, 0, 0, 0);

    public int Evaluations { get; init; }

    /// <summary>The nodes of all the solves, if the model has integers.</summary>
    public long? Nodes { get; init; }

    /// <summary>The plan, with the work of one more solve behind it.</summary>
    public Plan After(SolveResult result) =>
        this with
        {
            Counts = Counts.Plus(result.Iterations),
            Evaluations = Evaluations + result.Evaluations,
            Nodes = (Nodes + result.Nodes) ?? Nodes ?? result.Nodes,
        };
}
