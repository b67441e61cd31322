using CompositeOpt.Evaluation.Prices;
using CompositeOpt.Modeling.Problems;
using CompositeOpt.Modeling.Results;

namespace CompositeOpt;

/// <summary>How a constraint fares on the scenarios. The values run from best to worst.</summary>
public enum Standing
{
    /// <summary>It holds, over the whole confidence interval if there is one.</summary>
    Met,

    /// <summary>The confidence interval has the limit inside it.</summary>
    Unclear,

    /// <summary>It fails, over the whole confidence interval if there is one.</summary>
    Missed,
}

/// <summary>What a decision achieves on a set of scenarios.</summary>
public sealed class Appraisal
{
    internal Appraisal(long scenarios, Estimate objective, Standing standing)
    {
        Scenarios = scenarios;
        Objective = new(objective);
        Standing = standing;
    }

    /// <summary>The number of scenarios.</summary>
    public long Scenarios { get; }

    /// <summary>
    /// How the scenarios of the tails were drawn: plainly or by importance; null unless they are a sample.
    /// </summary>
    public SamplingMethod? Sampling { get; internal init; }

    /// <summary>The objective; NaN if it has no finite value, which a warning then explains.</summary>
    public EstimatedValue Objective { get; }

    /// <summary>The worst standing of any constraint or bound. An objective without a value counts as missed.</summary>
    public Standing Standing { get; }

    /// <summary>The constraints, in the model's order.</summary>
    public IReadOnlyList<ConstraintAppraisal> Constraints { get; internal init; } = [];

    /// <summary>Missed targets, and reasons to doubt the figures.</summary>
    public IReadOnlyList<string> Warnings { get; internal init; } = [];
}

/// <summary>A constraint at a decision.</summary>
public sealed class ConstraintAppraisal
{
    internal ConstraintAppraisal(Constraint constraint, Estimate value, Standing standing)
    {
        Text = constraint.Origin.Text;
        Limit = LimitOf(constraint);
        IsUncertain = constraint.IsUncertain;
        IsBuffered = constraint.Relation == Relation.BufferedProbabilityAtMost;
        IsProbability = constraint.Relation == Relation.ProbabilityAtMost;
        Value = new(value);
        Standing = standing;
    }

    /// <summary>The constraint as it was written.</summary>
    public string Text { get; }

    /// <summary>
    /// Its left side, less the right unless that is a constant. For <c>bpf</c> and <c>probability</c> it is the
    /// probability that is limited, and for a constraint on every scenario it is the value in the worst one.
    /// </summary>
    public EstimatedValue Value { get; }

    /// <summary>What <see cref="Value"/> is compared with.</summary>
    public double Limit { get; }

    /// <summary>The verdict.</summary>
    public Standing Standing { get; }

    /// <summary>Whether the scenarios have any part in it.</summary>
    public bool IsUncertain { get; }

    /// <summary>Whether it limits a buffered failure probability, with <c>bpf</c>.</summary>
    public bool IsBuffered { get; }

    /// <summary>Whether it limits the ordinary probability of failure, with <c>probability</c>.</summary>
    public bool IsProbability { get; }

    /// <summary>
    /// For a limit state, the ordinary probability of failure. For a constraint on every scenario, that of breaking it.
    /// </summary>
    public EstimatedValue? FailureProbability { get; internal init; }

    /// <summary>−Φ⁻¹ of a limit state's <see cref="FailureProbability"/>; null if that is 0 or 1.</summary>
    public double? ReliabilityIndex =>
        IsBuffered || IsProbability ? ReliabilityIndices.Of(FailureProbability?.Value) : null;

    /// <summary>
    /// Under importance sampling, how many scenarios a plain sample would need in the tail to be as accurate.
    /// </summary>
    public double? EffectiveSampleSize { get; internal init; }

    /// <summary>
    /// Under importance sampling, the inputs that drive a limit state's failures, the largest share first.
    /// </summary>
    public IReadOnlyList<FailureDriver> Drivers { get; internal init; } = [];

    /// <summary>
    /// For a limit state that is a maximum, its arguments that lead in the tail, the largest share first.
    /// </summary>
    public IReadOnlyList<CutSetShare> CutSets { get; internal init; } = [];

    internal static double LimitOf(Constraint constraint) =>
        constraint.Right.IsConstant ? constraint.Right.Value : 0;
}

/// <summary>A failure mode of a system, and how much of the tail it explains.</summary>
public sealed class CutSetShare
{
    internal CutSetShare(string name, double share)
    {
        Name = name;
        Share = share;
    }

    /// <summary>The mode as it was written.</summary>
    public string Name { get; }

    /// <summary>The part of the tail's probability in which it is the worst mode, from 0 to 1.</summary>
    public double Share { get; }
}
