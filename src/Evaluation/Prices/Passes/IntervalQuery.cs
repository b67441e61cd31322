using System.Runtime.CompilerServices;

namespace CompositeOpt.Evaluation.Prices.Passes;

/// <summary>
/// Asks for the weight and the number of the values above an interval, at its upper end, inside it and at its lower
/// end; and then for the value and weight of one scenario in each stride, where that lies inside.
/// </summary>
internal sealed class IntervalQuery(PricedExpression expression, double lower, double upper, long stride)
    : PriceQuery(PriceQueryKind.Interval, expression)
{
    public const int Above = 0, AtUpper = 1, Inside = 2, AtLower = 3;

    /// <summary>The numbers before the sample: two for each of those places.</summary>
    public const int Head = 8;

    public override double[] Parameters => [lower, upper, stride];

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override double[] Answer(PriceBlock block, CancellationToken cancellation)
    {
        var reaching = block.ValuesFrom(lower, Expressions[0], cancellation);
        var values = reaching.Values;
        var sums = new double[Head];
        List<double> sample = [];
        for (var i = 0; i < values.Length; i++)
        {
            var value = values[i];
            if (value < lower)
                continue;
            var place = value > upper ? Above : value == upper ? AtUpper : value > lower ? Inside : AtLower;
            sums[2 * place] += reaching.Weight(i);
            sums[(2 * place) + 1]++;
            if (place == Inside && (block.Range.First + reaching.Position(i)) % stride == 0)
                sample.AddRange(value, reaching.Weight(i));
        }

        return [.. sums, .. sample];
    }

    public override double[] Merge(double[] first, double[] following) => Add(first, following, Head);
}
