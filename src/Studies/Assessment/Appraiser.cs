using CompositeOpt.Evaluation.Prices;
using CompositeOpt.Evaluation.Recourse;
using CompositeOpt.Modeling.Expressions;
using CompositeOpt.Modeling.Problems;
using CompositeOpt.Modeling.Results;
using CompositeOpt.Modeling.Scenarios;
using CompositeOpt.Modeling.Text;
using static System.FormattableString;

namespace CompositeOpt.Studies.Assessment;

/// <summary>Judges a decision on a model's scenarios.</summary>
/// <param name="model">The model, with the scenarios to judge on.</param>
/// <param name="point">The decision.</param>
/// <param name="tolerance">The violation that still counts as none.</param>
/// <param name="parallel">The threads and the cancellation.</param>
/// <param name="totalCount">The number of scenarios that a <c>total</c> stands for, if not that of the model.</param>
internal sealed class Appraiser(Model model, double[] point, double tolerance, ParallelOptions parallel, long? totalCount = null)
{
    private const int MostWarnings = 10;

    private readonly Pricing pricing = StageFunction.PricingOf(model, point, parallel, totalCount);
    private readonly List<string> warnings = [];

    // A table's rows are taken for independent draws. Every outcome of a distribution, listed, leaves nothing to estimate.
    private bool HasSamplingError => model.Scenarios is { Count: > 1 } and ({ IsSample: true } or TableScenarios);

    public Appraisal Appraise()
    {
        var objective = Guarded("The objective", () => pricing.Estimate(model.Objective, null, HasSamplingError))
            ?? new(double.NaN);
        var isInBounds = CheckBounds();
        var constraints = model.Constraints.Select(Appraise).ToList();
        List<string> shown = [.. warnings.Take(MostWarnings)];
        if (warnings.Count > MostWarnings)
            shown.Add($"{warnings.Count - MostWarnings} more constraints are missed or in doubt.");
        shown.AddRange(HasSamplingError ? ThinTails.Warnings(model, "the evaluation") : []);
        return new(model.Scenarios?.Count ?? 0, objective, constraints, shown)
        {
            Standing = isInBounds && double.IsFinite(objective.Value)
                ? constraints.Select(constraint => constraint.Standing).DefaultIfEmpty().Max()
                : Standing.Missed,
        };
    }

    private T? Guarded<T>(string subject, Func<T> price)
        where T : class
    {
        try
        {
            return price();
        }
        catch (UnpricedException failure)
        {
            warnings.Add($"{subject} has no value at this decision: {failure.Message}.");
            return null;
        }
    }

    private bool CheckBounds()
    {
        var (before, next) = (warnings.Count, 0);
        foreach (var variable in model.Variables)
        {
            for (var i = 0; i < variable.Size; i++, next++)
            {
                if (point[next] < variable.Lower[i] - tolerance || point[next] > variable.Upper[i] + tolerance)
                    warnings.Add(Invariant(
                        $"{Spelling.Quote(Decisions.EntryName(variable, i))} is {point[next]:G6}, outside its bounds."));
            }
        }

        return warnings.Count == before;
    }

    private ConstraintAppraisal Appraise(Constraint constraint)
    {
        var (text, limit) = (constraint.Origin.Text, constraint.Right.IsConstant ? constraint.Right.Value : 0);
        var isPerScenario = constraint.Left.DependsOn(Dependence.Scenario) || constraint.Right.DependsOn(Dependence.Scenario);
        var found = Guarded(Spelling.Quote(text), () =>
            constraint.Relation == Relation.BufferedProbabilityAtMost ? OfReliability(constraint)
            : isPerScenario ? OfEveryScenario(constraint, limit)
            : OfNumbers(constraint, limit));
        if (found is { Standing: not Standing.Met })
            warnings.Add(Complaint(found, constraint.Relation));
        return (found ?? new(text, new(double.NaN), limit, Standing.Missed)) with { IsUncertain = constraint.IsUncertain };
    }

    private static string Complaint(ConstraintAppraisal found, Relation relation)
    {
        var (value, name) = (found.Value, Spelling.Quote(found.Text));
        var figure = value.Show(value.Value) + (value.Interval is null ? "" : $" (95% interval {value.Interval})");
        var comparison = Invariant($"it comes to {figure}, against {found.Limit:G7}.");
        return found switch
        {
            { Standing: Standing.Unclear, Value.Lower: null } =>
                $"{name} never failed, but the scenarios are too few to show that it is met.",
            { Standing: Standing.Unclear } => $"{name} is neither confirmed nor refuted: {comparison}",
            { FailureProbability: { } share } when relation != Relation.BufferedProbabilityAtMost =>
                Invariant($"{name} is missed with probability {share.Value:G3}; at worst {comparison}"),
            _ => $"{name} is missed: {comparison}",
        };
    }

    private ConstraintAppraisal OfNumbers(Constraint constraint, double limit)
    {
        var value = pricing.Estimate(constraint.Left, constraint.Right.IsConstant ? null : constraint.Right, HasSamplingError);
        return new(constraint.Origin.Text, value, limit, Judge(value, constraint.Relation, limit, tolerance));
    }

    private ConstraintAppraisal OfEveryScenario(Constraint constraint, double limit)
    {
        var outcomes = pricing.Scenarios.Of(pricing.Fold(constraint.Left) - pricing.Fold(constraint.Right));
        double Excess(double v) => constraint.Relation switch { Relation.AtMost => v, Relation.AtLeast => -v, _ => Math.Abs(v) };
        var worst = new Estimate(limit + outcomes.Values.MaxBy(Excess));
        return new(constraint.Origin.Text, worst, limit, Judge(worst, constraint.Relation, limit, tolerance))
        {
            FailureProbability = Reliability.Probability(outcomes, v => Excess(v) > tolerance, HasSamplingError),
        };
    }

    private ConstraintAppraisal OfReliability(Constraint constraint)
    {
        var (reliability, target) = (new Reliability(constraint, pricing, HasSamplingError), constraint.Right.Value);

        // Where nothing fails, the buffered probability has no interval. It is at least the ordinary one, which does have one.
        var standing = reliability.Buffered.Lower is not null ? Judge(reliability.Buffered, Relation.AtMost, target, 0)
            : reliability.Excess > tolerance ? Standing.Missed
            : reliability.Ordinary.Upper > target ? Standing.Unclear
            : Standing.Met;
        return new(constraint.Origin.Text, reliability.Buffered, target, standing)
        {
            FailureProbability = reliability.Ordinary,
            CutSets = reliability.CutSets(),
        };
    }

    private static Standing Judge(Estimate value, Relation relation, double limit, double slack)
    {
        var (lower, upper) = ((value.Lower ?? value.Value) - limit, (value.Upper ?? value.Value) - limit);
        var (mayExceed, mayFallShort) = (relation == Relation.AtLeast, relation == Relation.AtMost);
        return (!mayExceed && lower > slack) || (!mayFallShort && upper < -slack) ? Standing.Missed
            : (!mayExceed && upper > slack) || (!mayFallShort && lower < -slack) ? Standing.Unclear
            : Standing.Met;
    }
}
