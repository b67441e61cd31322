namespace CompositeOpt.Core.Risk;

/// <summary>
/// CVaR: the mean of the worst <paramref name="tail"/> of the probability. Scenarios tied at the quantile share what is
/// left in proportion to their probabilities, so the weights do not depend on how the scenarios are ordered or divided.
/// </summary>
internal sealed class Superquantile(double tail) : RiskMeasure
{
    /// <summary>The relative error of a sum of probabilities.</summary>
    private const double Rounding = 1e-14;

    public override double Tail => tail;

    public override async Task<Density> WorstCaseAsync(IOutcomes outcomes)
    {
        // A tail that whole scenarios fill but for rounding takes nothing from the next, whose outcome may be anything,
        // even −∞.
        var quantile = await Quantile.FindAsync(outcomes, tail * (1 - Rounding));
        var included = Math.Clamp((tail - quantile.Above.Mass) / quantile.At.Mass, 0, 1);
        return new Density { Threshold = quantile.Value, Above = 1 / tail, At = included / tail };
    }
}
