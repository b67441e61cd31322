using System.Runtime.CompilerServices;
using CompositeOpt.Core.Risk;

namespace CompositeOpt.Evaluation.Prices.Passes;

/// <summary>Asks for Σq, Σq·u and Σq·u², where q is a scenario's weight times its density, and u = v − Top.</summary>
internal sealed class DensityQuery(PricedExpression expression, Density density)
    : PriceQuery(PriceQueryKind.Density, expression)
{
    public override double[] Parameters => density.ToWire();

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override double[] Answer(PriceBlock block, CancellationToken cancellation)
    {
        var reaching = block.ValuesFrom(density.Threshold, Expressions[0], cancellation);
        var values = reaching.Values;
        double mass = 0, first = 0, second = 0;
        for (var i = 0; i < values.Length; i++)
        {
            if (values[i] < density.Threshold)
                continue;
            var weight = density.Of(values[i]) * reaching.Weight(i);
            var offset = values[i] - density.Top;
            mass += weight;
            first += weight * offset;
            second += weight * offset * offset;
        }

        return [mass, first, second];
    }
}
