namespace CompositeOpt.Evaluation.Prices.Passes;

/// <summary>
/// Asks for an expression's values in scenarios that come with the question, column by column, and are no more than a
/// chunk holds. Each block takes a share of them. A value is NaN where there is none.
/// </summary>
internal sealed class TrialQuery(PricedExpression expression, double[] data)
    : PriceQuery(PriceQueryKind.Trial, expression)
{
    public override double[] Parameters => data;

    public override double[] Answer(PriceBlock block, CancellationToken cancellation) =>
        block.ValuesIn(Expressions[0], data, cancellation);

    public override double[] Merge(double[] first, double[] following) => [.. first, .. following];
}
