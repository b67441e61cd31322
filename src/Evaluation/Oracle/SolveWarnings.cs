using CompositeOpt.Core.Loop;
using CompositeOpt.Core.Oracles;
using CompositeOpt.Evaluation.Splitting;
using CompositeOpt.Modeling.Language;
using CompositeOpt.Modeling.Problems;
using CompositeOpt.Modeling.Text;

namespace CompositeOpt.Evaluation.Oracle;

/// <summary>What to know before relying on a result.</summary>
internal static class SolveWarnings
{
    private const string Unfinished =
        "The solve was stopped before every figure of its result was found. Evaluate its point to get the rest.";

    /// <summary>One family of constraints may hold thousands, and a few make the point.</summary>
    private const int MostSureLimitStates = 3;

    public static async Task<List<string>> OfAsync(
        CompositeForm form, Centres centres, ProblemShape shape, Outcome outcome)
    {
        var thinTails = await ThinTails.OfSolveAsync(form, centres, shape, outcome);
        string[] stopped = centres.Deadline.HasGivenUp ? [Unfinished] : [];
        return [.. form.Model.Warnings, .. SureLimitStates(form.Model), .. thinTails, .. stopped];
    }

    public static List<string> SureLimitStates(Model model)
    {
        List<string> warnings = [];
        foreach (var constraint in model.Constraints)
        {
            var complaint = constraint.LimitsFailure ? SureArguments.ComplaintOfLimitState(constraint.Left) : null;
            if (complaint is null)
                continue;
            var warning = $"{Spelling.Quote(constraint.Origin.Text)} {complaint}";
            if (warnings.Count < MostSureLimitStates && !warnings.Contains(warning))
                warnings.Add(warning);
        }

        return warnings;
    }
}
