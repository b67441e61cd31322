using CompositeOpt.Core.Risk;
using CompositeOpt.Evaluation.Prices.Passes;
using CompositeOpt.Modeling.Expressions;

namespace CompositeOpt.Evaluation.Prices;

/// <summary>A measure at a decision.</summary>
/// <param name="Expression">What it measures, in the scenarios' data alone.</param>
/// <param name="Value">Its value.</param>
/// <param name="Density">The weights of its worst case.</param>
/// <param name="Tail">The probability of the tail that decides it.</param>
/// <param name="IsAverage">
/// Whether it is an average over scenarios, once its few scalars are fixed. One that leans on the largest outcome is
/// not, and a sample says little about it.
/// </param>
internal sealed record PricedMeasure(Node Expression, double Value, Density Density, double Tail, bool IsAverage)
{
    /// <summary>
    /// The function ψ for which the measure is a constant plus the mean of ψ(v). A measure is a minimum, over its
    /// scalars, of such a mean, and the worst-case weight of an outcome is ψ′. So ψ is the integral of the density; and
    /// as the scalars are optimal, their own sampling error has no first-order effect, which makes ψ the influence
    /// function.
    /// </summary>
    public OutcomeFunction Influence => new(OutcomeFunctionKind.Integral, Density);
}
