using CompositeOpt.Core.Risk;
using CompositeOpt.Evaluation.Prices.Passes;
using CompositeOpt.Evaluation.Splitting;

namespace CompositeOpt.Evaluation.Blocks.Queries;

/// <summary>Asks for the weighted sums of a measure's values and slopes, which make a cut.</summary>
/// <param name="At">The measure and the point.</param>
/// <param name="Density">The worst case of a risk measure; null for a mean or a total that is not divided.</param>
internal sealed record CutQuery(MeasurePoint At, Density? Density = null) : BlockQuery<SumsAnswer>(QueryKind.Cut, At)
{
    public override double[] ParametersToWire() => Density?.ToWire() ?? [];

    public override SumsAnswer ReadAnswer(double[] wire, CompositeForm form) => new(wire);
}
