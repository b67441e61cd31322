using CompositeOpt.Evaluation.Prices.Passes;
using CompositeOpt.Evaluation.Splitting;
using CompositeOpt.Modeling.Expressions;
using CompositeOpt.Modeling.Text;

namespace CompositeOpt.Evaluation.Prices;

/// <summary>Has blocks evaluate expressions of the scenarios' data in every scenario, for one decision.</summary>
internal sealed class ScenarioValues(PricedModel model, IPriceBlocks blocks)
{
    private readonly Dictionary<Node, PricedExpression> numbered = [];
    private readonly Dictionary<Node, PricedOutcomes> surveyed = [];
    private double[]? probabilities;

    /// <summary>The outcomes of an expression in columns and constants.</summary>
    /// <exception cref="UnpricedException">Some scenario has no finite value.</exception>
    public PricedOutcomes Of(Node expression)
    {
        if (surveyed.TryGetValue(expression, out var known))
            return known;
        var outcomes = PricedOutcomes.Survey(blocks, Numbered(expression), model.Source)
            ?? throw new UnpricedException(CauseOfFault(expression));
        surveyed[expression] = outcomes;
        return outcomes;
    }

    /// <summary>The same, brought into memory.</summary>
    public HeldOutcomes Hold(Node expression)
    {
        var values = Of(expression).Values();
        if (model.Source.HasProbabilities)
            probabilities ??= Of(expression.Graph.Column(model.Source.Columns.Count)).Values();
        return new HeldOutcomes(values, probabilities);
    }

    /// <inheritdoc cref="TrialQuery"/>
    public double[] Try(Node expression, double[] data) => blocks.Ask(new TrialQuery(Numbered(expression), data));

    /// <summary>
    /// For each of some rivals, the share of a tail's probability in which it is the largest. The tail is where some
    /// outcomes reach an edge.
    /// </summary>
    public double[] SharesOfTail(Node[] rivals, PricedOutcomes outcomes, double edge)
    {
        var weights = blocks.Ask(new LeadersQuery([outcomes.Expression, .. rivals.Select(Numbered)], edge));
        var total = weights.Sum();
        return Array.ConvertAll(weights, weight => weight / total);
    }

    private static string Name(Node expression) =>
        expression.Graph.OriginOf(expression) is { } origin ? Spelling.Quote(origin.Text) : "an expression";

    private PricedExpression Numbered(Node expression)
    {
        numbered.TryAdd(expression, new PricedExpression(numbered.Count, expression));
        return numbered[expression];
    }

    private string CauseOfFault(Node expression)
    {
        var (kind, scenario, function, details) = PriceFault.Read(blocks.Ask(new CauseQuery(Numbered(expression))))!;
        var cut = new FeasibilityCut(scenario, double.NaN, [], details);
        return kind switch
        {
            PriceFaultKind.Infeasible => $"nothing meets {model.Function(function).Describe(cut)}",
            PriceFaultKind.Unbounded => $"a second stage is unbounded in {model.Source.Describe(scenario)}",
            _ => $"{Name(expression)} is undefined in {model.Source.Describe(scenario)}",
        };
    }
}
