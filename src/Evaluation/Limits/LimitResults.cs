using CompositeOpt.Evaluation.Oracle;
using CompositeOpt.Modeling.Language;
using CompositeOpt.Modeling.Problems;
using static System.FormattableString;

namespace CompositeOpt.Evaluation.Limits;

/// <summary>Turns the result of an approximation into that of the model as it was written.</summary>
internal sealed class LimitResults(Model model, ProbabilityLimits limits, double tolerance)
{
    /// <param name="result">The result of the approximation.</param>
    /// <param name="plan">The approximation.</param>
    /// <param name="rankings">The scenarios of each limit at its point; null if they could not be priced.</param>
    public SolveResult Of(SolveResult result, Plan plan, Ranking[]? rankings)
    {
        result = limits.Count == 0 ? result : Judged(WithLimits(result, plan, rankings));
        var hasVerdict = result.Status is not (SolveStatus.Limit or SolveStatus.Cancelled or SolveStatus.Failed);
        var scope = Invariant($" That speaks of an importance sample of {result.Scenarios:N0} scenarios.");
        var restsOnSample = plan.Sample is not null && result.Evaluations > 0;
        return restsOnSample && hasVerdict ? result with { Message = result.Message + scope } : result;
    }

    private SolveResult WithLimits(SolveResult result, Plan plan, Ranking[]? rankings)
    {
        ConstraintValue[] constraints = [.. result.Constraints];
        HashSet<string> derived = [];
        for (var k = 0; k < limits.Count && constraints.Length > 0; k++)
        {
            var own = constraints[limits.Places[k]];
            constraints[limits.Places[k]] = limits.Report(k, rankings?[k], plan.Exemptions[k], own.Multiplier);
            derived.UnionWith([$"{Operations.Worst.Name} for {own.Text}", $"{Operations.Cvar.Name} for {own.Text}"]);
        }

        // The violation of an approximation may be that of a second stage, which no constraint shows.
        var shown = result.Constraints.Any(constraint => constraint.Violation == result.Violation);
        var violations = constraints.Select(constraint => constraint.Violation).Append(shown ? 0 : result.Violation);
        var thinTails = plan.Sample is null ? ThinTails.Warnings(model, "the solve") : [];
        return result with
        {
            Constraints = constraints,
            Violation = violations.Aggregate(Math.Max),
            Bound = null,
            Measures = [.. result.Measures.Where(measure => !derived.Contains(measure.Text))],
            Warnings = [.. result.Warnings.Concat(SolveWarnings.SureLimitStates(model)).Concat(thinTails).Distinct()],
        };
    }

    /// <summary>
    /// An approximation fixes which scenarios may fail. What is proved of it says nothing of another choice, unless the
    /// linear constraints contradict each other before any point is evaluated.
    /// </summary>
    private SolveResult Judged(SolveResult result)
    {
        const string Local = "Every limit is met, and no small change gains while the same scenarios may fail. "
            + "A limit on a probability is not convex, so a better point may lie elsewhere.";
        if (result.Status.IsSolved() && result.Violation <= tolerance)
            return result with { Status = SolveStatus.Stationary, Message = Local };
        if (result.Status.IsSolved())
            return result with { Status = SolveStatus.Limit, Message = "The point that was found misses a limit." };
        if (result.Status != SolveStatus.Infeasible || result.Evaluations == 0)
            return result;

        var finding = Invariant($"No feasible point was found; the violation here is {result.Violation:G6}.");
        const string Doubt = "A limit on a probability is not convex, so a feasible point may exist elsewhere.";
        return result with { Status = SolveStatus.LocallyInfeasible, Message = $"{finding} {Doubt}" };
    }
}
