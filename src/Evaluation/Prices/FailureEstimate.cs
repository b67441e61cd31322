using CompositeOpt.Core.Risk;
using CompositeOpt.Evaluation.Prices.Passes;

namespace CompositeOpt.Evaluation.Prices;

/// <summary>The failure probabilities of a limit state at a decision, beside a target for one of them.</summary>
internal sealed class FailureEstimate
{
    /// <summary>A probability this near 1 is a certain event whose weights were summed with rounding.</summary>
    private const double Rounding = 1e-12;

    /// <summary>
    /// A small buffered probability is about this many times the ordinary one: exactly so for an exponential tail, and
    /// a little less for a lighter one, such as the normal.
    /// </summary>
    private const double BufferedPerOrdinary = Math.E;

    /// <param name="outcomes">The values of the limit state.</param>
    /// <param name="target">The limit on the probability.</param>
    /// <param name="isBuffered">Whether it is the buffered probability that is limited.</param>
    /// <param name="withIntervals">Whether the scenarios are independent draws.</param>
    public FailureEstimate(PricedOutcomes outcomes, double target, bool isBuffered, bool withIntervals)
    {
        var edgeOfTarget = outcomes.EdgeOf(target);
        var isUnseen = outcomes.Summary.Largest <= 0;
        Ordinary = isUnseen && outcomes.IsTilted && withIntervals
            ? Unseen(outcomes, edgeOfTarget)
            : ProbabilityAbove(0, outcomes, withIntervals);
        if (!isBuffered)
        {
            Limited = Ordinary;
            Ceiling = Ordinary.Upper;
            TailEdge = isUnseen ? edgeOfTarget : double.Epsilon;
            Excess = QuantileOf(outcomes, target);
            return;
        }

        // The outcomes wait for their blocks, so the task is complete.
        var buffered = FailureProbabilities.OfAsync(outcomes, target).GetAwaiter().GetResult().Buffered;
        TailEdge = buffered > 0 ? outcomes.EdgeOf(buffered) : edgeOfTarget;
        Excess = edgeOfTarget + (outcomes.Mean(OutcomeFunction.ExcessOver(edgeOfTarget)) / target);

        // The buffered probability is the least mean of (1 − v/θ)⁺ over θ < 0, and the least is at the tail's edge.
        Limited = withIntervals && buffered is > 0 and < 1 && TailEdge < 0
            ? Estimate.OfRareEvent(buffered, outcomes.StandardError(OutcomeFunction.ExcessOver(TailEdge)) / -TailEdge)
            : new(buffered);
        Ceiling = Limited.Upper ?? (isUnseen ? BufferedPerOrdinary * Ordinary.Upper : null);
    }

    /// <summary>The probability that the target is for.</summary>
    public Estimate Limited { get; }

    public Estimate Ordinary { get; }

    /// <summary>
    /// The upper end of the interval of <see cref="Limited"/>. Where nothing fails, a buffered probability has no
    /// interval, and that of the ordinary one speaks for it.
    /// </summary>
    public double? Ceiling { get; }

    /// <summary>Where the tail of that probability begins, or if nothing fails that of the target.</summary>
    public double TailEdge { get; }

    /// <summary>The superquantile or the quantile at the target, which the constraint wants at most 0.</summary>
    public double Excess { get; }

    /// <summary>The probability that an outcome exceeds a level.</summary>
    public static Estimate ProbabilityAbove(double level, PricedOutcomes outcomes, bool withInterval)
    {
        var indicator = OutcomeFunction.Exceeds(level);
        var p = outcomes.IsTilted && outcomes.Summary.Least > level ? 1 : Math.Min(outcomes.Mean(indicator), 1);
        if (!withInterval)
            return new(p);
        if (p is not (> 0 and < 1 - Rounding))
            return Estimate.OfProportion(p, outcomes.EffectiveCount);

        // Under unequal weights, the count for the interval is that of equal draws with the same variance.
        return Estimate.OfProportion(p, p * (1 - p) / Math.Pow(outcomes.StandardError(indicator), 2));
    }

    /// <summary>The least outcome that is exceeded with at most a given probability.</summary>
    private static double QuantileOf(PricedOutcomes outcomes, double tail) => outcomes.EdgeOf(tail * (1 + Rounding));

    /// <summary>
    /// No failure in an importance sample. Any would lie in the tail, which the sample covers as densely as a plain one
    /// of its effective size over its probability.
    /// </summary>
    private static Estimate Unseen(PricedOutcomes outcomes, double edge) =>
        Estimate.OfProportion(0, outcomes.EffectiveCountFrom(edge) / outcomes.Mean(OutcomeFunction.Reaches(edge)));
}
