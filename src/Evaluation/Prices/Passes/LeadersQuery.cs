namespace CompositeOpt.Evaluation.Prices.Passes;

/// <summary>
/// Asks, among the scenarios in which the first expression reaches an edge, for the weight of those in which each of
/// the other expressions is the largest. A tie goes to the earlier one.
/// </summary>
internal sealed class LeadersQuery(PricedExpression[] expressions, double edge)
    : PriceQuery(PriceQueryKind.Leaders, expressions)
{
    public override double[] Parameters => [edge];

    public override double[] Answer(PriceBlock block, CancellationToken cancellation)
    {
        var reaching = block.ValuesFrom(edge, Expressions[0], cancellation);
        int[] tail = [.. Enumerable.Range(0, reaching.Values.Length).Where(i => reaching.Values[i] >= edge)];
        var rivals = block.ValuesAt(Array.ConvertAll(tail, reaching.Position), Expressions[1..], cancellation);
        var weights = new double[rivals.Length];
        for (var s = 0; s < tail.Length; s++)
        {
            var leader = 0;
            for (var k = 1; k < rivals.Length; k++)
                leader = rivals[k][s] > rivals[leader][s] ? k : leader;
            weights[leader] += reaching.Weight(tail[s]);
        }

        return weights;
    }
}
