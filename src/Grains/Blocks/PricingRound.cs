using CompositeOpt.Evaluation.Blocks.Queries;
using CompositeOpt.Evaluation.Prices.Passes;
using CompositeOpt.Formats.Storage;

namespace CompositeOpt.Grains.Blocks;

/// <summary>A query about the price of a decision, as a client has sent it.</summary>
internal sealed class PricingRound : RoundQuery
{
    private readonly byte[] bytes;
    private readonly PriceQuery query;
    private readonly double[] point;

    public PricingRound(byte[] bytes)
    {
        var (expressions, numbers) = ExpressionFormat.Read(bytes);
        this.bytes = bytes;
        (query, point) = PriceWire.Read(expressions, numbers);
    }

    public override byte[] ToBytes() => bytes;

    public override BlockAnswer AnswerIn(BlockContents block, CancellationToken cancellation) =>
        new Answer(query, query.Answer(block.ForPricing(point), cancellation));

    public override BlockAnswer ReadAnswer(double[] wire) => new Answer(query, wire);

    private sealed class Answer(PriceQuery query, double[] numbers) : BlockAnswer<Answer>
    {
        public override Answer Merge(Answer next) => new(query, query.Merge(numbers, next.ToWire()));

        public override double[] ToWire() => numbers;
    }
}
