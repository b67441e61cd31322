using System.Runtime.ExceptionServices;

namespace CompositeOpt.Evaluation.Prices.Passes;

/// <summary>Blocks in this process. They are made when they are first asked.</summary>
/// <param name="model">The model.</param>
/// <param name="point">The decision.</param>
/// <param name="parallel">The threads and the cancellation.</param>
internal sealed class LocalPriceBlocks(PricedModel model, double[] point, ParallelOptions parallel) : IPriceBlocks
{
    private PriceBlock[]? made;

    public double[] Ask(PriceQuery query)
    {
        var blocks = made ??= [.. PriceLayout.Of(model.Model).Select(range => new PriceBlock(model, point, range))];
        var answers = new double[blocks.Length][];
        var cancellation = parallel.CancellationToken;
        try
        {
            Parallel.For(0, blocks.Length, parallel, k => answers[k] = query.Answer(blocks[k], cancellation));
        }
        catch (AggregateException failures)
        {
            ExceptionDispatchInfo.Throw(failures.InnerException!);
        }

        return query.MergeAll(answers);
    }
}
