using CompositeOpt.Core.Loop;
using CompositeOpt.Core.Oracles;
using CompositeOpt.Core.Risk;
using CompositeOpt.Evaluation.Splitting;
using CompositeOpt.Modeling.Expressions;
using CompositeOpt.Modeling.Expressions.Sets;
using CompositeOpt.Modeling.Problems;

namespace CompositeOpt.Evaluation.Oracle;

/// <summary>What each constraint achieved at the returned point, in the terms in which it was written.</summary>
internal static class ConstraintReport
{
    public static async Task<List<ConstraintValue>> OfAsync(
        CompositeForm form, Centres centres, ProblemShape shape, Outcome outcome)
    {
        List<ConstraintValue> report = [];
        var linear = 0;
        var row = 0;
        foreach (var constraint in form.Constraints)
        {
            var isLinear = linear < form.Linear.Length && ReferenceEquals(form.Linear[linear], constraint);
            double body;
            double? multiplier;
            if (isLinear)
            {
                var region = shape.Region.Rows[linear];
                body = region.Slope.Dot(outcome.Point) - region.Upper;
                multiplier = outcome.IsSolved ? outcome.Multipliers?.Region[linear] : null;
                linear++;
            }
            else
            {
                // Row 0 is the objective.
                row++;
                body = outcome.RowValues[row];
                multiplier = outcome.IsSolved ? outcome.RowMultipliers?[row] : null;
            }

            var (entry, rate) = AsWritten(constraint, body);
            if (constraint.Source.Relation == Relation.BufferedProbabilityAtMost)
            {
                var superquantile = isLinear ? constraint.Body : form.Rows[row];
                var isRandom = double.IsFinite(body) && constraint.Source.Left.DependsOn(Dependence.Scenario);
                var tail = isRandom
                    ? FailureAsync(form.MeasureOf(superquantile), centres, entry.Limit, shape, outcome)
                    : Task.FromResult(OfSureOutcome(body));
                var (found, quantile) = await centres.Deadline.UnlessOverdueAsync(tail, OfSureOutcome(double.NaN));

                // A wider tail takes in outcomes at its quantile, which draw its mean towards that.
                rate = (quantile - body) / entry.Limit;
                entry = entry with { Value = found.Buffered, FailureProbability = found.Ordinary };
            }

            report.Add(entry with { Multiplier = (multiplier * rate * (form.Model.Maximize ? -1 : 1)) + 0.0 });
        }

        InsertSets(form, outcome.Point, report);
        return report;
    }

    /// <summary>Puts each hard set at its place among the constraints, with the point's distance from it.</summary>
    private static void InsertSets(CompositeForm form, double[] point, List<ConstraintValue> report)
    {
        var sets = 0;
        for (var position = 0; position < form.Model.Constraints.Count; position++)
        {
            var constraint = form.Model.Constraints[position];
            if (constraint.Left.Operation is not SetOperation)
                continue;
            var distance = form.Anchoring.HardSets[sets].Distance(point);
            sets++;
            var text = constraint.Origin.Text;
            var entry = new ConstraintValue { Text = text, Value = distance, Limit = 0, Violation = distance };
            report.Insert(position, entry);
        }
    }

    /// <summary>
    /// Puts the constant side, if there is one, back as the limit. The rate is that of the body as the limit rises.
    /// </summary>
    private static (ConstraintValue Entry, double Rate) AsWritten(StandardConstraint constraint, double body)
    {
        var (left, relation, right, origin) = constraint.Source;
        var sign = relation == Relation.AtLeast ? -1 : 1;
        var leftLessRight = sign * (EvaluatedPoint.IsUnbounded(body) ? double.NegativeInfinity : body);

        // The body of an equality in every scenario is the size of its largest error, so its limit is 0.
        var isRandom = left.DependsOn(Dependence.Scenario) || right.DependsOn(Dependence.Scenario);
        var isSize = relation == Relation.Equal && isRandom;
        var isLimitOnRight = !isSize && right.IsConstant;
        var isLimitOnLeft = !isSize && left.IsConstant && !right.IsConstant;
        var (value, limit) = isLimitOnRight ? (right.Value + leftLessRight, right.Value)
            : isLimitOnLeft ? (left.Value - leftLessRight, left.Value)
            : (leftLessRight, 0);
        var entry = new ConstraintValue
        {
            Text = origin.Text,
            Value = value,
            Limit = limit,
            Violation = constraint.IsEquality ? Math.Abs(body) : Math.Max(body, 0),
        };
        return (entry, isLimitOnLeft ? sign : -sign);
    }

    private static Failure OfSureOutcome(double outcome)
    {
        var probability = double.IsNaN(outcome) ? double.NaN : outcome > 0 ? 1 : 0;
        return new Failure(new FailureProbabilities(probability, probability), outcome);
    }

    private static async Task<Failure> FailureAsync(
        FormMeasure measure, Centres centres, double target, ProblemShape shape, Outcome outcome)
    {
        var overdue = centres.Deadline.Overdue;
        var actual = Approximation.Actual(shape);
        var sweep = await centres.AtAsync(outcome.Point, actual, needsWorkingSets: true, overdue);
        var evaluator = centres.Evaluators[measure.Index];
        var at = sweep.PointOf(measure);

        // A working set whose mean is negative holds the whole of the tail whose mean is 0.
        var set = sweep.WorkingSets?[measure.Index];
        var outcomes = set is null ? null : await evaluator.OutcomesAsync(at, set, overdue);
        var holdsTail = outcomes is not null && (await outcomes.MomentsAsync(Density.One)).First < 0;
        if (!holdsTail)
            outcomes = await evaluator.OutcomesAsync(at, null, overdue);

        var probabilities = await FailureProbabilities.OfAsync(outcomes!, target);
        var quantile = await Quantile.FindAsync(outcomes!, target);
        return new Failure(probabilities, quantile.Value);
    }

    /// <summary>How likely a limit state is to fail, and its quantile at the target.</summary>
    private sealed record Failure(FailureProbabilities Probabilities, double Quantile);
}
