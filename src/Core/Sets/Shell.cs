namespace CompositeOpt.Core.Sets;

/// <summary>
/// The points whose distance from a centre lies between two radii: a ball, a sphere, or the outside of a ball.
/// </summary>
internal sealed class Shell(double[] centre, double inner, double outer) : ClosedSet
{
    public double[] Centre => centre;

    public double Inner => inner;

    public double Outer => outer;

    public bool IsBall => inner == 0;

    public override double[] Project(double[] point)
    {
        var distance = Distance(point, centre);
        var radius = Math.Clamp(distance, inner, outer);
        if (radius == distance)
            return [.. point];

        // From the centre itself every direction is as near, and the first axis is taken.
        if (distance == 0)
            return [centre[0] + radius, .. centre.AsSpan(1)];

        var nearest = new double[point.Length];
        for (var j = 0; j < nearest.Length; j++)
            nearest[j] = centre[j] + radius * ((point[j] - centre[j]) / distance);
        return nearest;
    }

    internal override SetPiece PieceNear(double[] point)
    {
        if (outer == 0)
            return new SetPiece(centre, centre);

        var lower = Array.ConvertAll(point, _ => double.NegativeInfinity);
        var upper = Array.ConvertAll(point, _ => double.PositiveInfinity);
        return new SetPiece(lower, upper, this);
    }
}
