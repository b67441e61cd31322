using CompositeOpt.Evaluation.Prices;
using CompositeOpt.Modeling.Language;
using CompositeOpt.Modeling.Problems;
using CompositeOpt.Modeling.Text;
using static System.FormattableString;

namespace CompositeOpt.Studies.Assessment;

/// <summary>Finds the tails of a model that rest on too few scenarios.</summary>
internal static class ThinTails
{
    /// <summary>With 100 scenarios in its tail, a buffered probability has a standard error of about 14%.</summary>
    private const int Enough = 100;

    /// <summary>All have the same remedy, so a few make the point.</summary>
    private const int MostWarnings = 3;

    /// <summary>1 − 0.9 is a little under 0.1, and 1,000 scenarios should still be enough for it.</summary>
    private const double Rounding = 1e-6;

    /// <param name="model">The model.</param>
    /// <param name="occasion">What its scenarios were used for, such as "the solve".</param>
    public static IEnumerable<string> Warnings(Model model, string occasion)
    {
        // Weights may put many scenarios into a tail on purpose.
        if (model.Scenarios is not { HasProbabilities: false, Count: var count })
            return [];
        var thin = Tails(model).Where(tail => tail.Probability * count < Enough - Rounding);
        return thin.Distinct().Take(MostWarnings).Select(tail => Warning(tail.Text, tail.Probability));

        string Warning(string text, double probability)
        {
            var held = Invariant($"the tail of {Spelling.Quote(text)} held only {probability * count:0.##} scenarios");
            var needed = Math.Ceiling((Enough / probability) - Rounding);
            var remedy = Invariant($"{needed:0} scenarios would put {Enough} there");
            return $"In {occasion}, {held}, too few to rely on. {remedy}.";
        }
    }

    private static IEnumerable<(string Text, double Probability)> Tails(Model model)
    {
        foreach (var constraint in model.Constraints)
        {
            if (constraint.Relation == Relation.BufferedProbabilityAtMost)
                yield return (constraint.Origin.Text, constraint.Right.Value);
        }

        foreach (var measure in Pricing.MeasuresIn([.. Model.Roots(model.Objective, model.Constraints)]))
        {
            if (measure.Operation == Operations.Cvar)
                yield return (measure.Graph.OriginOf(measure)?.Text ?? "cvar", 1 - measure[1].Value);
        }
    }
}
