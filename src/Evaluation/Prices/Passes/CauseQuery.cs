namespace CompositeOpt.Evaluation.Prices.Passes;

/// <summary>Asks why an expression has no value: for the chief <see cref="PriceFault"/>, or nothing.</summary>
internal sealed class CauseQuery(PricedExpression expression) : PriceQuery(PriceQueryKind.Cause, expression)
{
    public override double[] Answer(PriceBlock block, CancellationToken cancellation)
    {
        if (block.FunctionFault(Expressions[0], cancellation) is { } fault)
            return fault.ToWire();

        var values = block.ValuesFrom(double.NegativeInfinity, Expressions[0], cancellation).Values;
        var position = Array.FindIndex(values, value => !double.IsFinite(value));
        return position < 0
            ? []
            : new PriceFault(PriceFaultKind.Undefined, block.Range.First + position, Function: 0, []).ToWire();
    }

    public override double[] Merge(double[] first, double[] following) =>
        PriceFault.Chief(PriceFault.Read(first), PriceFault.Read(following))?.ToWire() ?? [];
}
