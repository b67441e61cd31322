using CompositeOpt.Evaluation.Importance;
using CompositeOpt.Evaluation.Limits;
using CompositeOpt.Evaluation.Oracle;
using CompositeOpt.Evaluation.Prices;
using CompositeOpt.Modeling.Expressions;
using CompositeOpt.Modeling.Language;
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
/// <param name="pricer">The threads, the cancellation and the simulators.</param>
/// <param name="totalCount">The number of scenarios that a <c>total</c> stands for, if not that of the model.</param>
internal sealed class Appraiser(Model model, double[] point, double tolerance, Pricer pricer, long? totalCount = null)
{
    /// <summary>Further complaints are only counted, so that they cannot scroll the verdict off the screen.</summary>
    private const int MostComplaints = 10;

    private readonly Pricing pricing = pricer.At(model, point, totalCount);
    private readonly List<string> complaints = [];
    private readonly List<string> doubts = [];

    /// <summary>The sample on which the tails are judged; null if it is the plain one, as for all else.</summary>
    private TailSample? Tails { get; init; }

    // A table's rows are taken for independent draws. A full list of a distribution's outcomes estimates nothing.
    private bool HasSamplingError => model.Scenarios is { Count: > 1 } and ({ IsSample: true } or TableScenarios);

    /// <summary>Judges a decision on a table as it is, but in place of a sample on a fresh one of its size.</summary>
    public static Appraisal Evaluate(Model model, double[] point, double tolerance, Pricer pricer)
    {
        var judged = model.Scenarios is { IsSample: true } own ? FreshSample.ForValidation(model, own.Count) : model;
        var tails = TailTarget.NeedImportance(model) ? new TailSample(judged, point, pricer) : null;
        return new Appraiser(judged, point, tolerance, pricer) { Tails = tails }.Appraise(model.Warnings);
    }

    /// <summary>Judges a decision on a fresh sample of any size.</summary>
    public static Appraisal Validate(Model model, double[] point, long count, double tolerance, Pricer pricer)
    {
        var fresh = FreshSample.ForValidation(model, count);
        var ownCount = model.Scenarios!.Count;
        var isThin = TailTarget.NeedImportance(model, Math.Min(count, ownCount));
        var tails = isThin ? new TailSample(fresh, point, pricer, ownCount) : null;
        return new Appraiser(fresh, point, tolerance, pricer, ownCount) { Tails = tails }.Appraise();
    }

    /// <param name="earlierWarnings">Warnings to put before those of the appraisal itself.</param>
    public Appraisal Appraise(params IEnumerable<string> earlierWarnings)
    {
        var objective = Guarded("The objective", PriceObjective) ?? new(double.NaN);
        var outOfBounds = OutOfBounds().ToList();
        complaints.AddRange(outOfBounds);
        var constraints = model.Constraints.Select(Appraise).ToList();
        var standing = outOfBounds.Count == 0 && double.IsFinite(objective.Value)
            ? constraints.Select(constraint => constraint.Standing).DefaultIfEmpty(Standing.Met).Max()
            : Standing.Missed;
        return new(model.Scenarios?.Count ?? 0, objective, standing)
        {
            Sampling = Tails is not null ? SamplingMethod.Importance
                : model.Scenarios is { IsSample: true } ? SamplingMethod.Plain
                : null,
            Constraints = constraints,
            Warnings = [.. earlierWarnings, .. Warnings()],
        };
    }

    private static string Complaint(ConstraintAppraisal found)
    {
        var name = Spelling.Quote(found.Text);
        var comparison = Invariant($"it comes to {found.Value}, against {found.Limit:G7}.");
        return found switch
        {
            { Standing: Standing.Unclear } and ({ Value.Lower: null } or { IsProbability: true, Value.Value: 0 }) =>
                $"{name} never failed, but the scenarios are too few to show that it is met.",
            { Standing: Standing.Unclear } => $"{name} is neither confirmed nor refuted: {comparison}",
            { FailureProbability: { } share, IsBuffered: false, IsProbability: false } =>
                Invariant($"{name} is missed with probability {share.Value:G3}; at worst {comparison}"),
            _ => $"{name} is missed: {comparison}",
        };
    }

    private static Standing Judge(Estimate value, Relation relation, double limit, double slack)
    {
        var lower = (value.Lower ?? value.Value) - limit;
        var upper = (value.Upper ?? value.Value) - limit;
        var isCeiling = relation != Relation.AtLeast;
        var isFloor = relation != Relation.AtMost;
        if ((isCeiling && lower > slack) || (isFloor && upper < -slack))
            return Standing.Missed;
        return (isCeiling && upper > slack) || (isFloor && lower < -slack) ? Standing.Unclear : Standing.Met;
    }

    private List<string> Warnings()
    {
        List<string> warnings = [.. complaints.Take(MostComplaints)];
        if (complaints.Count > MostComplaints)
            warnings.Add($"{complaints.Count - MostComplaints} more constraints are missed or in doubt.");
        warnings.AddRange(doubts.Take(MostComplaints));
        if (HasSamplingError && Tails is null)
            warnings.AddRange(ThinTails.Warnings(model, "the evaluation"));
        return warnings;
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
            complaints.Add($"{subject} has no value at this decision: {failure.Message}.");
            return null;
        }
    }

    private IEnumerable<string> OutOfBounds()
    {
        var first = 0;
        foreach (var variable in model.Variables)
        {
            for (var i = 0; i < variable.Size; i++)
            {
                var value = point[first + i];
                if (value < variable.Lower[i] - tolerance || value > variable.Upper[i] + tolerance)
                {
                    var name = Spelling.Quote(Decisions.EntryName(variable, i));
                    yield return Invariant($"{name} is {value:G6}, outside its bounds.");
                }
                else if (variable.IsInteger && Math.Abs(value - Math.Round(value)) > tolerance)
                {
                    var name = Spelling.Quote(Decisions.EntryName(variable, i));
                    yield return Invariant($"{name} is {value:G9}, and must be a whole number.");
                }
            }

            first += variable.Size;
        }
    }

    private Estimate PriceObjective() => Tails is not null && TailSample.Serves(model.Objective)
        ? Tails.Pricing.Estimate(Tails.Model.Objective, null, HasSamplingError)
        : pricing.Estimate(model.Objective, null, HasSamplingError);

    private ConstraintAppraisal Appraise(Constraint constraint, int place)
    {
        var found = Guarded(Spelling.Quote(constraint.Origin.Text), () => Price(place));
        if (found is { Standing: not Standing.Met })
            complaints.Add(Complaint(found));
        return found ?? new(constraint, new(double.NaN), Standing.Missed);
    }

    private ConstraintAppraisal Price(int place)
    {
        var tails = TailSample.Serves(model.Constraints[place]) ? Tails : null;
        var constraint = (tails?.Model ?? model).Constraints[place];
        if (constraint.LimitsFailure)
            return OfReliability(constraint, place, tails);

        var by = tails?.Pricing ?? pricing;
        var varies = constraint.Left.DependsOn(Dependence.Scenario) || constraint.Right.DependsOn(Dependence.Scenario);
        var limit = ConstraintAppraisal.LimitOf(constraint);
        return varies ? OfEveryScenario(constraint, limit, by) : OfNumbers(constraint, limit, by);
    }

    private ConstraintAppraisal OfNumbers(Constraint constraint, double limit, Pricing by)
    {
        var subtracted = constraint.Right.IsConstant ? null : constraint.Right;
        var value = by.Estimate(constraint.Left, subtracted, HasSamplingError);
        return new(constraint, value, Judge(value, constraint.Relation, limit, tolerance));
    }

    private ConstraintAppraisal OfEveryScenario(Constraint constraint, double limit, Pricing by)
    {
        var residual = by.Fold(constraint.Left) - by.Fold(constraint.Right);
        var (least, largest, _, _) = by.Scenarios.Of(residual).Summary;
        var (excess, isWorstBelow) = constraint.Relation switch
        {
            Relation.AtMost => (residual, false),
            Relation.AtLeast => (-residual, true),
            _ => (residual.Graph.Apply(Operations.Abs, residual), -least > largest),
        };
        var worst = new Estimate(limit + (isWorstBelow ? least : largest));
        var broken = FailureEstimate.ProbabilityAbove(tolerance, by.Scenarios.Of(excess), HasSamplingError);
        return new(constraint, worst, Judge(worst, constraint.Relation, limit, tolerance))
        {
            FailureProbability = new(broken),
        };
    }

    private ConstraintAppraisal OfReliability(Constraint constraint, int place, TailSample? tails)
    {
        var reliability = new Reliability(constraint, tails?.Pricing ?? pricing, HasSamplingError);
        var failure = reliability.Failure;
        double? effective = tails is null ? null : reliability.Outcomes.EffectiveCountFrom(failure.TailEdge);
        var doubt = effective is { } size ? FreshCheck.Distrust(constraint.Origin.Text, size) : null;
        if (doubt is not null && failure.Ordinary.Value > 0)
            doubts.Add(doubt);

        return new(constraint, failure.Limited, Judge(failure, target: constraint.Right.Value))
        {
            FailureProbability = new(failure.Ordinary),
            EffectiveSampleSize = effective,
            Drivers = tails?.DriversOf(place) ?? [],
            CutSets = reliability.CutSets(),
        };
    }

    private Standing Judge(FailureEstimate failure, double target)
    {
        if (failure.Limited.Lower is not null)
            return Judge(failure.Limited, Relation.AtMost, target, slack: 0);
        if (failure.Excess > tolerance)
            return Standing.Missed;
        return failure.Ceiling > target ? Standing.Unclear : Standing.Met;
    }
}
