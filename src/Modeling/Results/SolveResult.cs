using CompositeOpt.Modeling.Results;

namespace CompositeOpt;

/// <summary>
/// The answer to a model. Its values belong to the actual problem at the returned point: every scenario, with no
/// smoothing, penalty or regularisation.
/// </summary>
public sealed record SolveResult
{
    /// <summary>How the solve ended.</summary>
    public required SolveStatus Status { get; init; }

    /// <summary>Why it ended, with the quantity measured and the tolerance that it met or missed.</summary>
    public required string Message { get; init; }

    /// <summary>The objective, with the model's own sign; NaN if no point was evaluated.</summary>
    public required double Objective { get; init; }

    /// <summary>Whether the objective was maximised.</summary>
    public bool Maximize { get; init; }

    /// <summary>The decision, in the model's order.</summary>
    public required IReadOnlyList<VariableValue> Variables { get; init; }

    /// <summary>The largest absolute violation of any constraint.</summary>
    public required double Violation { get; init; }

    /// <summary>A scaled bound on the residual of the optimality condition; NaN if none was found.</summary>
    public required double Stationarity { get; init; }

    /// <summary>A proved bound on the optimum: from below, or from above when the objective is maximised.</summary>
    public double? Bound { get; init; }

    /// <summary>What each constraint achieved, in the model's order.</summary>
    public IReadOnlyList<ConstraintValue> Constraints { get; init; } = [];

    /// <summary>Each measure that does not stand inside another.</summary>
    public IReadOnlyList<MeasureResult> Measures { get; init; } = [];

    /// <summary>With several starts, the distinct outcomes that they reached, the best first.</summary>
    public IReadOnlyList<StartOutcome> Starts { get; init; } = [];

    /// <summary>The number of scenarios.</summary>
    public required long Scenarios { get; init; }

    /// <summary>How they were drawn: plainly or by importance; null unless they are a sample.</summary>
    public SamplingMethod? Sampling { get; init; }

    /// <summary>
    /// What a fresh sample says of each tail that was sampled by importance, or limits a probability.
    /// </summary>
    public IReadOnlyList<TailCheck> Checks { get; init; } = [];

    /// <summary>The number of iterations of each kind.</summary>
    public required IterationCounts Iterations { get; init; }

    /// <summary>How often F was evaluated over every scenario of an approximation.</summary>
    public int Evaluations { get; init; }

    /// <summary>The nodes of the branch-and-bound tree that were solved; null for a model without integers.</summary>
    public long? Nodes { get; init; }

    /// <summary>
    /// The distance from the objective to <see cref="Bound"/>, over the objective's size or 0.001 if that is more. It
    /// is given for a model with integers, once it has both a feasible decision and a bound.
    /// </summary>
    public double? RelativeGap { get; init; }

    /// <summary>Where the time went.</summary>
    public required Timing Seconds { get; init; }

    /// <summary>What the user should know before relying on the answer.</summary>
    public IReadOnlyList<string> Warnings { get; init; } = [];
}

/// <summary>A measure at the returned point.</summary>
/// <param name="Text">
/// The measure as it was written; for <c>bpf</c>, the constraint whose <c>cvar</c> form it is.
/// </param>
/// <param name="Value">Its value.</param>
/// <param name="Multiplier">
/// The rate at which the optimal objective changes as a constant is added to the measure; null unless the problem was
/// solved, and for a measure inside a function with kinks.
/// </param>
public sealed record MeasureResult(string Text, double Value, double? Multiplier);

/// <summary>What one constraint achieved.</summary>
public sealed record ConstraintValue
{
    /// <summary>The constraint as it was written.</summary>
    public required string Text { get; init; }

    /// <summary>
    /// The side that is not a constant, or else the left side less the right. For <c>bpf</c> it is the buffered failure
    /// probability, for <c>probability</c> the ordinary one, and for a constraint on every scenario that of the worst.
    /// </summary>
    public required double Value { get; init; }

    /// <summary>What <see cref="Value"/> is compared with.</summary>
    public required double Limit { get; init; }

    /// <summary>
    /// By how much it is violated: for <c>bpf</c>, in its <c>cvar</c> form, and for <c>probability</c>, in the quantile
    /// of its limit state.
    /// </summary>
    public required double Violation { get; init; }

    /// <summary>For <c>bpf</c> and <c>probability</c>, the ordinary probability of failure.</summary>
    public double? FailureProbability { get; init; }

    /// <summary>−Φ⁻¹ of <see cref="FailureProbability"/>; null unless that lies strictly between 0 and 1.</summary>
    public double? ReliabilityIndex => ReliabilityIndices.Of(FailureProbability);

    /// <summary>Whether it limits the ordinary probability of failure, with <c>probability</c>.</summary>
    public bool IsProbability { get; init; }

    /// <summary>
    /// The rate at which the optimal objective changes as <see cref="Limit"/> rises, from the last master problem; null
    /// unless the problem was solved. Where the optimum has a kink it lies between the rates on the two sides.
    /// </summary>
    public double? Multiplier { get; init; }
}

/// <summary>Seconds of wall-clock time.</summary>
/// <param name="Total">The whole run.</param>
/// <param name="Load">Reading the model, and loading or sampling its scenarios.</param>
/// <param name="Solve">From then to the final point.</param>
public sealed record Timing(double Total, double Load, double Solve);
