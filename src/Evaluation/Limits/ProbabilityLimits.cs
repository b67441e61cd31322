using CompositeOpt.Evaluation.Prices;
using CompositeOpt.Modeling.Expressions;
using CompositeOpt.Modeling.Language;
using CompositeOpt.Modeling.Problems;
using CompositeOpt.Modeling.Scenarios;

namespace CompositeOpt.Evaluation.Limits;

/// <summary>A model's limits on ordinary probabilities, and the constraints that approximate them.</summary>
/// <remarks>
/// P(g &gt; 0) ≤ q says that a quantile of g is at most 0. The mean of the quantiles between the tails a and b is
/// (b·S_b − a·S_a)/(b − a), a difference of superquantiles. Linearising the subtracted one at a design fixes which
/// scenarios make up its tail. Those are exempt, and the superquantile of the others, over a tail of b − a, lies above
/// the band's mean and touches it at the design. With a = b = q, none of the others may fail.
/// </remarks>
internal sealed class ProbabilityLimits(Model model, double tolerance)
{
    /// <summary>An exempt scenario gets a value so many scales below 0, which is outside any band.</summary>
    private const double ExemptDepth = 10;

    /// <summary>
    /// The margin, as a part of the limit state's scale: well above rounding, and too little to cost anything.
    /// </summary>
    private const double MarginShare = 1e-8;

    /// <summary>A multiplier takes the quantile's slope between this part of the target below and above it.</summary>
    private const double SlopeWidth = 0.25;

    /// <summary>The places of their constraints in the model.</summary>
    public int[] Places { get; } = PlacesIn(model);

    public int Count => Places.Length;

    public static bool IsOne(Constraint constraint) => constraint.Relation == Relation.ProbabilityAtMost;

    public static int[] PlacesIn(Model model) =>
        [.. Enumerable.Range(0, model.Constraints.Count).Where(place => IsOne(model.Constraints[place]))];

    public double Target(int limit) => model.Constraints[Places[limit]].Right.Value;

    /// <summary>
    /// Ranks the scenarios of one limit. The pricing is of the model on a sample, which may have other nodes.
    /// </summary>
    public Ranking Rank(int limit, Plan plan, Model sampled, Pricing pricing)
    {
        var state = sampled.Constraints[Places[limit]].Left;
        return new(pricing.Scenarios.Hold(ModeScales.Apply(state, plan.Factors[limit], node => pricing.Fold(node))));
    }

    /// <summary>The first approximation: no scenario is exempt, and each limit is the buffered one.</summary>
    public Exemption[] Buffered() => [.. Places.Select((_, limit) => new Exemption([], Target(limit), 1, 0))];

    /// <summary>The approximation of a limit by a band around its target.</summary>
    /// <param name="limit">Its number.</param>
    /// <param name="ranking">The scenarios at the design at which it is made.</param>
    /// <param name="width">Half of the band, as a part of the target.</param>
    /// <param name="hasMargin">Whether an exact limit keeps a margin.</param>
    public Exemption Approximate(int limit, Ranking ranking, double width, bool hasMargin)
    {
        var target = Target(limit);
        var half = width * Math.Min(target, 1 - target);
        var (exempt, probability) = ranking.Worst(target - half);
        var scale = ranking.ScaleAt(target);
        var margin = width == 0 && hasMargin ? Math.Min(MarginShare * scale, tolerance) : 0;
        return new Exemption(probability > 0 ? exempt : [], width > 0 ? target + half - probability : 0, scale, margin);
    }

    /// <summary>A model on its sample, with each limit replaced by its approximation.</summary>
    public Model Apply(Model sampled, Plan plan)
    {
        if (Count == 0)
            return sampled;

        var graph = new Graph();
        var roots = graph.Import([.. Model.Roots(sampled.Objective, sampled.Constraints)]);
        var constraints = Model.WithSides(sampled.Constraints, roots);
        List<byte[]> marks = [];
        foreach (var (place, exemption, factors) in Places.Zip(plan.Exemptions, plan.Factors))
        {
            var state = ModeScales.Apply(constraints[place].Left, factors, node => node);
            if (exemption.Exempt.Length > 0 && state.DependsOn(Dependence.Scenario))
            {
                var holds = graph.Column(sampled.Scenarios!.Columns.Count + marks.Count);
                state = (holds * state) - (ExemptDepth * exemption.Scale * (1 - holds));
                marks.Add(exemption.Exempt);
            }

            var body = exemption.Band > 0
                ? graph.Apply(Operations.Cvar, state, graph.Constant(Math.Max(1 - exemption.Band, 0)))
                : Factor(exemption) * (exemption.Margin + state);
            constraints[place] = new Constraint(body, Relation.AtMost, graph.Constant(0), constraints[place].Origin);
        }

        SecondStage Copied(SecondStage stage)
        {
            var copies = graph.Import([.. Model.Roots(stage.Objective, stage.Constraints)]);
            return stage with { Objective = copies[0], Constraints = Model.WithSides(stage.Constraints, copies) };
        }

        return sampled with
        {
            Objective = roots[0],
            Constraints = constraints,
            SecondStages = [.. sampled.SecondStages.Select(Copied)],
            Scenarios = marks.Count == 0 ? sampled.Scenarios : new MarkedScenarios(sampled.Scenarios!, [.. marks]),
        };
    }

    /// <summary>What a limit achieves, given what its approximation did.</summary>
    /// <param name="limit">Its number.</param>
    /// <param name="ranking">The scenarios at the returned point; null if they could not be priced.</param>
    /// <param name="exemption">Its approximation.</param>
    /// <param name="multiplier">The multiplier of that.</param>
    public ConstraintValue Report(int limit, Ranking? ranking, Exemption exemption, double? multiplier)
    {
        var target = Target(limit);
        var probability = ranking?.ProbabilityAbove(0) ?? double.NaN;

        // Without a margin, scenarios on the boundary may pass 0 by what any constraint may.
        var forgiven = ranking?.ProbabilityAbove(tolerance) ?? double.NaN;
        probability = !Ranking.Meets(probability, target) && Ranking.Meets(forgiven, target) ? forgiven : probability;

        var step = SlopeWidth * Math.Min(target, 1 - target);
        var slope = (ranking?.Quantile(target - step) - ranking?.Quantile(target + step)) / (2 * step);
        return new ConstraintValue
        {
            Text = model.Constraints[Places[limit]].Origin.Text,
            IsProbability = true,
            Value = probability,
            Limit = target,
            Violation = Math.Max(ranking?.Quantile(target) ?? double.NaN, 0),
            FailureProbability = probability,
            Multiplier = (multiplier * Factor(exemption) * slope) + 0.0,
        };
    }

    /// <summary>An exact limit is scaled so that the feasibility tolerance forgives its margin, and no more.</summary>
    private double Factor(Exemption exemption) => exemption.Margin > 0 ? tolerance / exemption.Margin : 1;
}
