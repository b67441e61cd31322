namespace CompositeOpt.Core.Sets;

/// <summary>
/// The pairs (a, b) with a ≥ 0, b ≥ 0 and ab = 0: two half-axes, of which the nearer is that of the larger entry.
/// </summary>
internal sealed class Complementarity : ClosedSet
{
    public override double[] Project(double[] point) =>
        point[0] >= point[1] ? [Math.Max(point[0], 0), 0] : [0, Math.Max(point[1], 0)];

    internal override SetPiece PieceNear(double[] point) =>
        new([0, 0], point[0] >= point[1] ? [double.PositiveInfinity, 0] : [0, double.PositiveInfinity]);
}
