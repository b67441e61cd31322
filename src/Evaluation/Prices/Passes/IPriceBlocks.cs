namespace CompositeOpt.Evaluation.Prices.Passes;

/// <summary>A way to reach all the <see cref="PriceBlock"/>s of one decision: threads, or a cluster.</summary>
internal interface IPriceBlocks
{
    /// <summary>Asks every block, and waits for their merged answer.</summary>
    double[] Ask(PriceQuery query);
}
