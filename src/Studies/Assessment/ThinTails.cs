using CompositeOpt.Evaluation.Prices;
using CompositeOpt.Modeling.Language;
using CompositeOpt.Modeling.Problems;
using CompositeOpt.Modeling.Text;
using static System.FormattableString;

namespace CompositeOpt.Studies.Assessment;

/// <summary>Finds the tails of a model that rest on too few scenarios.</summary>
internal static class ThinTails
{
    // With 100 scenarios in its tail, a buffered probability has a standard error of about 14%.
    private const int Enough = 100;
    private const int MostWarnings = 3;

    // 1 − 0.9 is a little under 0.1, and 1,000 scenarios should still be enough for it.
    private const double Rounding = 1e-6;

    /// <param name="model">The model.</param>
    /// <param name="occasion">What its scenarios were used for, such as "the solve".</param>
    public static IEnumerable<string> Warnings(Model model, string occasion)
    {
        // Weights may put many scenarios into a tail on purpose.
        if (model.Scenarios is not { HasProbabilities: false, Count: var count })
            return [];
        var measures = Pricing.MeasuresIn([.. Model.Roots(model.Objective, model.Constraints)]);
        var ofLimitStates = model.Constraints.Where(constraint => constraint.Relation == Relation.BufferedProbabilityAtMost)
            .Select(constraint => (constraint.Origin.Text, Tail: constraint.Right.Value));
        var ofSuperquantiles = measures.Where(node => node.Operation == Operations.Cvar)
            .Select(node => (Text: node.Graph.OriginOf(node)?.Text ?? "cvar", Tail: 1 - node[1].Value));
        return ofLimitStates.Concat(ofSuperquantiles).Where(found => found.Tail * count < Enough - Rounding)
            .Distinct().Take(MostWarnings).Select(found => Warning(found.Text, found.Tail));

        string Warning(string text, double tail) =>
            Invariant($"In {occasion}, the tail of {Spelling.Quote(text)} held only {tail * count:0.##} scenarios, ")
            + Invariant($"too few to rely on. {Math.Ceiling((Enough / tail) - Rounding):0} scenarios would put {Enough} there.");
    }
}
