using CompositeOpt.Modeling.Problems;
using static System.FormattableString;

namespace CompositeOpt;

/// <summary>
/// The buffered probability that a limit state is positive. All that can be done with it is to bound it from above.
/// </summary>
public sealed class BufferedProbability
{
    private readonly Expr limitState;

    internal BufferedProbability(Expr limitState) => this.limitState = limitState;

    /// <summary>The constraint that it is at most a target, which is above 0 and at most 1.</summary>
    public static Condition operator <=(BufferedProbability probability, double target) => target is > 0 and <= 1
        ? new Condition(probability.limitState, Relation.BufferedProbabilityAtMost, target)
        : throw new InputException(Invariant($"the target of Bpf must be above 0 and at most 1, but is {target}"));

    /// <summary>Not a constraint that a model can have. C# demands this operator beside the other.</summary>
    [Obsolete("A buffered probability can be bounded only from above.", error: true)]
    public static Condition operator >=(BufferedProbability probability, double target) =>
        throw new InputException("a buffered probability can be bounded only from above");
}
