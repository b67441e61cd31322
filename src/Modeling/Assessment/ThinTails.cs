using CompositeOpt.Modeling.Expressions;
using CompositeOpt.Modeling.Problems;
using CompositeOpt.Modeling.Text;
using static System.FormattableString;

namespace CompositeOpt.Modeling.Assessment;

/// <summary>Finds the tails of a model that rest on too few scenarios.</summary>
internal static class ThinTails
{
    // With 100 scenarios in its tail, a buffered probability has a standard error of about 14%.
    private const int Enough = 100;
    private const int MostWarnings = 3;

    /// <param name="model">The model.</param>
    /// <param name="occasion">What its scenarios were used for, such as "the solve".</param>
    public static IEnumerable<string> Warnings(Model model, string occasion)
    {
        // Weights may put many scenarios into a tail on purpose.
        if (model.Scenarios is not { HasProbabilities: false, Count: var count })
            return [];
        var measures = Pricing.MeasuresIn([.. Model.Roots(model.Objective, model.Constraints)]);
        return model.Constraints.Where(c => c.Relation == Relation.BufferedProbabilityAtMost)
            .Select(c => (c.Origin.Text, Tail: c.Right.Value))
            .Concat(measures.Where(node => node.Operation == Operations.Cvar)
                .Select(node => (Text: node.Graph.OriginOf(node)?.Text ?? "cvar", Tail: 1 - node[1].Value)))
            .Where(found => found.Tail * count < Enough - 1e-6).Distinct().Take(MostWarnings)
            .Select(found => Invariant(
                $"In {occasion}, the tail of {Spelling.Quote(found.Text)} held only {found.Tail * count:0.##} scenarios, ")
                + Invariant(
                    $"too few to rely on. {Math.Ceiling((Enough / found.Tail) - 1e-6):0} scenarios would put {Enough} there."));
    }
}
