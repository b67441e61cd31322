using CompositeOpt.Evaluation.Splitting;

namespace CompositeOpt.Evaluation.Blocks.Queries;

/// <summary>
/// Asks where each scenario of a template lies among its kinks, as <see cref="Lifting.Sides"/> reads it.
/// </summary>
/// <param name="At">The decision, with the measure whose second stages the template holds.</param>
/// <param name="Template">The template's place in the lifted form.</param>
/// <param name="Shared">The variables that all scenarios share.</param>
internal sealed record SidesQuery(MeasurePoint At, int Template, double[] Shared)
    : BlockQuery<ValuesAnswer>(QueryKind.Sides, At)
{
    public override double[] ParametersToWire() => [Template, .. Shared];

    public override ValuesAnswer ReadAnswer(double[] wire, CompositeForm form) => new(new Pieces(wire));
}
