using CompositeOpt.Evaluation.Splitting;

namespace CompositeOpt.Evaluation.Blocks.Queries;

/// <summary>
/// Asks for a measure's sums of w·φ″(r)·∇r∇rᵀ. The answer has the matrix of each <see cref="ResidualGroup"/> in turn,
/// as each column from its diagonal down.
/// </summary>
/// <param name="At">The measure and the point.</param>
/// <param name="IsSigned">Whether a negative curvature counts, as in a Hessian, or is taken for 0.</param>
/// <param name="MeasureSlopes">
/// The dense slope of each of <see cref="GaussNewtonPart.Measures"/> in turn. With it the blocks centre the slopes of a
/// variance before they multiply them, so that a large mean costs no digits.
/// </param>
internal sealed record GaussNewtonQuery(MeasurePoint At, bool IsSigned, double[] MeasureSlopes)
    : BlockQuery<SumsAnswer>(QueryKind.GaussNewton, At)
{
    public override double[] ParametersToWire() => [IsSigned ? 1 : 0, .. MeasureSlopes];

    public override SumsAnswer ReadAnswer(double[] wire, CompositeForm form) => new(wire);
}
