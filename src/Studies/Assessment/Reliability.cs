using CompositeOpt.Core.Risk;
using CompositeOpt.Evaluation.Prices;
using CompositeOpt.Evaluation.Prices.Passes;
using CompositeOpt.Modeling.Language;
using CompositeOpt.Modeling.Problems;

namespace CompositeOpt.Studies.Assessment;

/// <summary>The failure probabilities of a <c>bpf</c> constraint at a decision, and the modes behind them.</summary>
internal sealed class Reliability
{
    /// <summary>A probability this near 1 is a certain event whose weights were summed with rounding.</summary>
    private const double Rounding = 1e-12;

    private readonly Constraint constraint;
    private readonly Pricing pricing;

    public Reliability(Constraint constraint, Pricing pricing, bool withIntervals)
    {
        this.constraint = constraint;
        this.pricing = pricing;
        Outcomes = pricing.Scenarios.Of(pricing.Fold(constraint.Left));
        var target = constraint.Right.Value;

        // The outcomes wait for their blocks, so each task is complete.
        var buffered = FailureProbabilities.OfAsync(Outcomes, target).GetAwaiter().GetResult().Buffered;
        double EdgeOf(double tail) => Quantile.FindAsync(Outcomes, tail).GetAwaiter().GetResult().Value;
        TailEdge = EdgeOf(buffered > 0 ? buffered : target);
        var edgeOfTarget = EdgeOf(target);
        Excess = edgeOfTarget + (Outcomes.Mean(OutcomeFunction.ExcessOver(edgeOfTarget)) / target);
        Ordinary = ProbabilityAbove(0, Outcomes, withIntervals);

        // The buffered probability is the least mean of (1 − v/θ)⁺ over θ < 0, and the least is at the tail's edge.
        Buffered = withIntervals && buffered is > 0 and < 1 && TailEdge < 0
            ? Estimate.OfRareEvent(buffered, Outcomes.StandardError(OutcomeFunction.ExcessOver(TailEdge)) / -TailEdge)
            : new(buffered);
    }

    /// <summary>The values of the limit state.</summary>
    public PricedOutcomes Outcomes { get; }

    public Estimate Buffered { get; }

    public Estimate Ordinary { get; }

    /// <summary>Where the tail begins: that whose mean is 0, or if nothing fails that of the target.</summary>
    public double TailEdge { get; }

    /// <summary>The superquantile at the target, which the constraint wants at most 0.</summary>
    public double Excess { get; }

    /// <summary>The probability that an outcome exceeds a level.</summary>
    public static Estimate ProbabilityAbove(double level, PricedOutcomes outcomes, bool withInterval)
    {
        var indicator = OutcomeFunction.Exceeds(level);
        var p = Math.Min(outcomes.Mean(indicator), 1);
        if (!withInterval)
            return new(p);
        if (p is not (> 0 and < 1 - Rounding))
            return Estimate.OfProportion(p, outcomes.EffectiveCount);

        // Under unequal weights, the count for the interval is that of equal draws with the same variance.
        return Estimate.OfProportion(p, p * (1 - p) / Math.Pow(outcomes.StandardError(indicator), 2));
    }

    /// <summary>The arguments of the limit state's maximum that lead in the tail, the largest share first.</summary>
    public List<CutSetShare> CutSets()
    {
        var system = constraint.Left;
        if (system.Operation != Operations.Max)
            return [];
        var modes = Array.ConvertAll(system.Arguments, mode => pricing.Fold(mode));
        var shares = pricing.Scenarios.SharesOfTail(modes, Outcomes, TailEdge);
        var named = shares.Select((share, mode) => new CutSetShare(NameOf(mode), share));
        return [.. named.Where(mode => mode.Share > 0).OrderByDescending(mode => mode.Share)];
    }

    private string NameOf(int mode)
    {
        var written = constraint.Left.Graph.OriginOf(constraint.Left[mode])?.Text;
        return constraint.CutSets.ElementAtOrDefault(mode) ?? written ?? $"mode {mode + 1}";
    }
}
