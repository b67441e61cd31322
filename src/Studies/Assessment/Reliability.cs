using CompositeOpt.Evaluation.Prices;
using CompositeOpt.Modeling.Language;
using CompositeOpt.Modeling.Problems;

namespace CompositeOpt.Studies.Assessment;

/// <summary>The failure probabilities of a limit state at a decision, and the modes behind them.</summary>
internal sealed class Reliability
{
    private readonly Constraint constraint;
    private readonly Pricing pricing;

    public Reliability(Constraint constraint, Pricing pricing, bool withIntervals)
    {
        this.constraint = constraint;
        this.pricing = pricing;
        Outcomes = pricing.Scenarios.Of(pricing.Fold(constraint.Left));
        var isBuffered = constraint.Relation == Relation.BufferedProbabilityAtMost;
        Failure = new FailureEstimate(Outcomes, constraint.Right.Value, isBuffered, withIntervals);
    }

    /// <summary>The values of the limit state.</summary>
    public PricedOutcomes Outcomes { get; }

    public FailureEstimate Failure { get; }

    /// <summary>The arguments of the limit state's maximum that lead in the tail, the largest share first.</summary>
    public List<CutSetShare> CutSets()
    {
        var system = constraint.Left;
        if (system.Operation != Operations.Max)
            return [];
        var modes = Array.ConvertAll(system.Arguments, mode => pricing.Fold(mode));
        var shares = pricing.Scenarios.SharesOfTail(modes, Outcomes, Failure.TailEdge);
        var named = shares.Select((share, mode) => new CutSetShare(NameOf(mode), share));
        return [.. named.Where(mode => mode.Share > 0).OrderByDescending(mode => mode.Share)];
    }

    private string NameOf(int mode)
    {
        var written = constraint.Left.Graph.OriginOf(constraint.Left[mode])?.Text;
        return constraint.CutSets.ElementAtOrDefault(mode) ?? written ?? $"mode {mode + 1}";
    }
}
