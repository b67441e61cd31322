using CompositeOpt.Evaluation.Importance;
using CompositeOpt.Evaluation.Limits;
using CompositeOpt.Modeling.Problems;
using CompositeOpt.Modeling.Text;
using static System.FormattableString;

namespace CompositeOpt.Studies.Explaining;

/// <summary>Tells how thin tails and limits on probabilities will be approached.</summary>
internal static class LimitText
{
    public static bool HasProbability(Model model) => model.Constraints.Any(ProbabilityLimits.IsOne);

    public static IEnumerable<string> Approximations(Model model)
    {
        if (TailTarget.NeedImportance(model))
        {
            var thinnest = TailTarget.Of(model).MinBy(tail => tail.Probability)!;
            var held = thinnest.Probability * model.Scenarios!.Count;
            yield return "importance samples, each fitted to the tails at the last design, and a check on a fresh one";
            var tail = $"the tail of {Spelling.Quote(thinnest.Text)}";
            yield return Invariant($"a plain sample would put {held:G3} scenarios in {tail}");
        }

        if (HasProbability(model))
            yield return "each probability is first the buffered limit under h, then a band of quantiles that narrows";
    }
}
