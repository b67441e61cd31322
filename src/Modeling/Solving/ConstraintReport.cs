using CompositeOpt.Core.Loop;
using CompositeOpt.Core.Oracles;
using CompositeOpt.Core.Risk;
using CompositeOpt.Modeling.Expressions;
using CompositeOpt.Modeling.Problems;
using CompositeOpt.Modeling.Splitting;

namespace CompositeOpt.Modeling.Solving;

/// <summary>What each constraint achieved at the returned point, in the terms in which it was written.</summary>
internal static class ConstraintReport
{
    public static async Task<List<ConstraintValue>> OfAsync(CompositeForm form, Centres centres, ProblemShape shape, Outcome outcome)
    {
        List<ConstraintValue> report = [];
        var (linear, row) = (0, 0);
        foreach (var constraint in form.Constraints)
        {
            var isLinear = linear < form.Linear.Length && ReferenceEquals(form.Linear[linear], constraint);
            var region = isLinear ? shape.Region.Rows[linear++] : null;
            var body = region is null ? outcome.RowValues[++row] : region.Slope.Dot(outcome.Point) - region.Upper;
            var entry = AsWritten(constraint, body);
            if (constraint.Source.Relation == Relation.BufferedProbabilityAtMost)
            {
                var sure = double.IsNaN(body) ? double.NaN : body > 0 ? 1 : 0;
                var found = double.IsFinite(body) && constraint.Source.Left.DependsOn(Dependence.Scenario)
                    ? await FailureAsync(form.MeasureOf(isLinear ? constraint.Body : form.Rows[row]), centres, entry.Limit, shape, outcome)
                    : new FailureProbabilities(sure, sure);
                entry = entry with { Value = found.Buffered, FailureProbability = found.Ordinary };
            }

            report.Add(entry);
        }

        return report;
    }

    /// <summary>Puts the constant side, if there is one, back as the limit.</summary>
    private static ConstraintValue AsWritten(StandardConstraint constraint, double body)
    {
        var (left, right) = (constraint.Source.Left, constraint.Source.Right);
        var difference = constraint.Source.Relation == Relation.AtLeast ? -body : body;
        var isSize = constraint.Source.Relation == Relation.Equal && (left.DependsOn(Dependence.Scenario) || right.DependsOn(Dependence.Scenario));
        var (value, limit) = isSize ? (difference, 0)
            : right.IsConstant ? (right.Value + difference, right.Value)
            : left.IsConstant ? (left.Value - difference, left.Value)
            : (difference, 0);
        return new ConstraintValue
        {
            Text = constraint.Source.Origin.Text,
            Value = value,
            Limit = limit,
            Violation = constraint.IsEquality ? Math.Abs(body) : Math.Max(body, 0),
        };
    }

    private static async Task<FailureProbabilities> FailureAsync(FormMeasure measure, Centres centres, double target, ProblemShape shape, Outcome outcome)
    {
        var sweep = await centres.AtAsync(outcome.Point, Approximation.Actual(shape), needsWorkingSets: true, CancellationToken.None);
        var (evaluator, query) = (centres.Evaluators[measure.Index], sweep.Query(measure));

        // A working set whose mean is negative holds the whole of the tail whose mean is 0.
        if (sweep.WorkingSets?[measure.Index] is { } set && await evaluator.OutcomesAsync(query, set, CancellationToken.None) is { } tail
            && (await tail.MomentsAsync(Density.One)).First < 0)
        {
            return await FailureProbabilities.OfAsync(tail, target);
        }

        return await FailureProbabilities.OfAsync((await evaluator.OutcomesAsync(query, null, CancellationToken.None))!, target);
    }
}
