namespace CompositeOpt.Evaluation.Prices.Passes;

/// <summary>Asks for the value in every scenario.</summary>
internal sealed class ListQuery(PricedExpression expression) : PriceQuery(PriceQueryKind.List, expression)
{
    public override double[] Answer(PriceBlock block, CancellationToken cancellation) =>
        block.ValuesFrom(double.NegativeInfinity, Expressions[0], cancellation).Values;

    public override double[] Merge(double[] first, double[] following) => [.. first, .. following];

    // Merging by pairs would copy each value once for every level of the tree.
    public override double[] MergeAll(double[][] answers)
    {
        var all = GC.AllocateUninitializedArray<double>(answers.Sum(answer => answer.Length));
        for (int k = 0, next = 0; k < answers.Length; next += answers[k].Length, k++)
            answers[k].CopyTo(all, next);
        return all;
    }
}
