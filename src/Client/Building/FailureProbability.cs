using CompositeOpt.Modeling.Problems;
using static System.FormattableString;

namespace CompositeOpt;

/// <summary>
/// The ordinary probability that a limit state is positive. All that can be done with it is to bound it from above.
/// </summary>
public sealed class FailureProbability
{
    private readonly Expr limitState;

    internal FailureProbability(Expr limitState) => this.limitState = limitState;

    /// <summary>The constraint that it is at most a target, which is above 0 and below 1.</summary>
    public static Condition operator <=(FailureProbability probability, double target) => target is > 0 and < 1
        ? new Condition(probability.limitState, Relation.ProbabilityAtMost, target)
        : throw new InputException(Invariant($"the target of Probability must lie between 0 and 1, but is {target}"));

    /// <summary>Not a constraint that a model can have. C# demands this operator beside the other.</summary>
    [Obsolete("A probability of failure can be bounded only from above.", error: true)]
    public static Condition operator >=(FailureProbability probability, double target) =>
        throw new InputException("a probability of failure can be bounded only from above");
}
