using CompositeOpt.Evaluation.Splitting;

namespace CompositeOpt.Evaluation.Blocks.Queries;

/// <summary>Asks for the sums that make a measure's part of the Gauss–Newton matrix.</summary>
internal sealed record GaussNewtonQuery(MeasurePoint At) : BlockQuery<SumsAnswer>(QueryKind.GaussNewton, At)
{
    public override SumsAnswer ReadAnswer(double[] wire, CompositeForm form) => new(wire);
}
