using CompositeOpt.Evaluation.Prices;

namespace CompositeOpt.Studies.Assessment;

/// <summary>How a constraint fares on the scenarios.</summary>
internal enum Standing
{
    /// <summary>It holds, over the whole interval if there is one.</summary>
    Met,

    /// <summary>The interval has the limit inside it.</summary>
    Unclear,

    /// <summary>It fails, over the whole interval if there is one.</summary>
    Missed,
}

/// <summary>A failure mode, and the part of the tail in which it is the worst.</summary>
internal sealed record CutSetShare(string Name, double Share);

/// <summary>A constraint at a decision.</summary>
/// <param name="Text">The constraint as it was written.</param>
/// <param name="Value">
/// Its left side: for <c>bpf</c> the buffered probability, and in a constraint on every scenario the worst.
/// </param>
/// <param name="Limit">What that is compared with.</param>
/// <param name="Standing">The verdict.</param>
internal sealed record ConstraintAppraisal(string Text, Estimate Value, double Limit, Standing Standing)
{
    /// <summary>
    /// For <c>bpf</c> the ordinary probability of failure; for a constraint on every scenario, that of breaking it.
    /// </summary>
    public Estimate? FailureProbability { get; init; }

    /// <summary>For <c>bpf</c> of a maximum, its arguments that ever lead in the tail, the largest share first.</summary>
    public IReadOnlyList<CutSetShare> CutSets { get; init; } = [];

    /// <summary>Whether the scenarios have any part in it.</summary>
    public bool IsUncertain { get; init; }
}

/// <summary>What a decision achieves on a set of scenarios.</summary>
/// <param name="Scenarios">Their number.</param>
/// <param name="Objective">The objective; NaN if it has no finite value, which a warning then explains.</param>
/// <param name="Constraints">The constraints, in the model's order.</param>
/// <param name="Warnings">Missed targets, and reasons to doubt the figures.</param>
internal sealed record Appraisal(
    long Scenarios, Estimate Objective, IReadOnlyList<ConstraintAppraisal> Constraints, IReadOnlyList<string> Warnings)
{
    /// <summary>The worst standing of any constraint or bound. An objective without a value counts as missed.</summary>
    public Standing Standing { get; init; }
}
