using System.Runtime.CompilerServices;

namespace CompositeOpt.Evaluation.Prices.Passes;

/// <summary>
/// Asks for the least and the largest value, the sum of the squared weights, and then the value and weight of one
/// scenario in each stride. The extremes are NaN if some scenario has no value.
/// </summary>
internal sealed class SurveyQuery(PricedExpression expression, long stride)
    : PriceQuery(PriceQueryKind.Survey, expression)
{
    /// <summary>The numbers before the sample.</summary>
    public const int Head = 3;

    public override double[] Parameters => [stride];

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override double[] Answer(PriceBlock block, CancellationToken cancellation)
    {
        if (block.FunctionFault(Expressions[0], cancellation) is not null)
            return [double.NaN, double.NaN, 0];

        var all = block.ValuesFrom(double.NegativeInfinity, Expressions[0], cancellation);
        var values = all.Values;
        double least = double.PositiveInfinity, largest = double.NegativeInfinity, squares = 0;
        for (var i = 0; i < values.Length; i++)
        {
            if (!double.IsFinite(values[i]))
                return [double.NaN, double.NaN, 0];
            least = double.MinNative(least, values[i]);
            largest = double.MaxNative(largest, values[i]);
            squares += all.Weight(i) * all.Weight(i);
        }

        List<double> answer = [least, largest, squares];
        for (var i = (stride - (block.Range.First % stride)) % stride; i < values.Length; i += stride)
            answer.AddRange(values[i], all.Weight((int)i));
        return [.. answer];
    }

    public override double[] Merge(double[] first, double[] following)
    {
        var merged = Add(first, following, Head);
        merged[0] = Math.Min(first[0], following[0]);
        merged[1] = Math.Max(first[1], following[1]);
        return merged;
    }
}
