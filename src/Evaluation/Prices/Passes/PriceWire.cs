using CompositeOpt.Modeling.Expressions;

namespace CompositeOpt.Evaluation.Prices.Passes;

/// <summary>
/// A query as its expressions and a run of numbers: its kind, each expression's number, the decision after its length,
/// and the parameters.
/// </summary>
internal static class PriceWire
{
    public static (Node[] Expressions, double[] Numbers) Write(PriceQuery query, double[] point)
    {
        var numbers = Array.ConvertAll(query.Expressions, expression => (double)expression.Number);
        var nodes = Array.ConvertAll(query.Expressions, expression => expression.Node);
        return (nodes, [(int)query.Kind, .. numbers, point.Length, .. point, .. query.Parameters]);
    }

    public static (PriceQuery Query, double[] Point) Read(Node[] nodes, double[] numbers)
    {
        PricedExpression Numbered(Node node, int place) => new((int)numbers[1 + place], node);
        PricedExpression[] expressions = [.. nodes.Select(Numbered)];
        var pointStart = nodes.Length + 2;
        var pointEnd = pointStart + (int)numbers[pointStart - 1];
        return (QueryOf((PriceQueryKind)numbers[0], expressions, numbers[pointEnd..]), numbers[pointStart..pointEnd]);
    }

    private static PriceQuery QueryOf(PriceQueryKind kind, PricedExpression[] expressions, double[] parameters) =>
        (kind, parameters) switch
        {
            (PriceQueryKind.Survey, [var stride]) => new SurveyQuery(expressions[0], (long)stride),
            (PriceQueryKind.Cause, []) => new CauseQuery(expressions[0]),
            (PriceQueryKind.Interval, [var lower, var upper, var stride]) =>
                new IntervalQuery(expressions[0], lower, upper, (long)stride),
            (PriceQueryKind.Density, _) => new DensityQuery(expressions[0], DensityWire.Read(parameters)),
            (PriceQueryKind.Spread, _) => new SpreadQuery(expressions, FunctionsIn(parameters)),
            (PriceQueryKind.Leaders, [var edge]) => new LeadersQuery(expressions, edge),
            (PriceQueryKind.List, []) => new ListQuery(expressions[0]),
            (PriceQueryKind.Trial, _) => new TrialQuery(expressions[0], parameters),
            _ => throw new InvalidDataException($"This version of CompositeOpt knows no price query of kind {kind}."),
        };

    private static OutcomeFunction[] FunctionsIn(double[] parameters) =>
        [.. parameters.Chunk(OutcomeFunction.WireLength).Select(OutcomeFunction.Read)];
}
