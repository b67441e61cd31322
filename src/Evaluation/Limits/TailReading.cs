using CompositeOpt.Evaluation.Importance;
using CompositeOpt.Evaluation.Prices;
using CompositeOpt.Evaluation.Prices.Passes;

namespace CompositeOpt.Evaluation.Limits;

/// <summary>
/// What one sample says lies beyond an edge: the probability for an ordinary limit, and else the mean excess.
/// </summary>
/// <param name="Edge">The edge.</param>
/// <param name="Mean">The estimate.</param>
/// <param name="Error">Its standard error.</param>
/// <param name="Effective">The effective number of scenarios from the edge up.</param>
internal sealed record TailReading(double Edge, double Mean, double Error, double Effective)
{
    /// <summary>
    /// Two samples disagree if they differ by so many standard errors, as one pair in 370 does by chance.
    /// </summary>
    private const double StandardErrors = 3;

    /// <summary>
    /// A few heavy weights make an error so large that anything lies within it. So neither relative error may be more
    /// than this multiple of the other, unless it is small anyway.
    /// </summary>
    private const double ErrorRatio = 2, SmallError = 0.025;

    private double RelativeError => Mean > 0 ? Error / Mean : 0;

    /// <summary>Reads a tail from an edge, or from its own.</summary>
    public static TailReading Of(TailTarget target, Pricing pricing, double? edge = null)
    {
        var outcomes = pricing.Scenarios.Of(pricing.Fold(target.Outcome));
        var from = edge ?? outcomes.EdgeOf(target.Probability);
        var beyond = target.IsOrdinary ? OutcomeFunction.Exceeds(from) : OutcomeFunction.ExcessOver(from);
        var above = outcomes.Summary.Largest > from ? Math.BitIncrement(from) : from;
        return new(from, outcomes.Mean(beyond), outcomes.StandardError(beyond), outcomes.EffectiveCountFrom(above));
    }

    /// <summary>
    /// Whether another reading from the same edge agrees, within sampling error and a share of the larger.
    /// </summary>
    public bool AgreesWith(TailReading other, double slack)
    {
        var allowed = (StandardErrors * double.Hypot(Error, other.Error)) + (slack * Math.Max(Mean, other.Mean));
        var smaller = Math.Min(RelativeError, other.RelativeError);
        var larger = Math.Max(RelativeError, other.RelativeError);
        return !(Math.Abs(Mean - other.Mean) > allowed) && !(larger > Math.Max(ErrorRatio * smaller, SmallError));
    }
}
