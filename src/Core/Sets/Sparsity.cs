namespace CompositeOpt.Core.Sets;

/// <summary>
/// The vectors with at most a given number of nonzero entries. Of entries that tie in size, the first are kept.
/// </summary>
internal sealed class Sparsity(int nonzeros) : ClosedSet
{
    public override double[] Project(double[] point)
    {
        var nearest = new double[point.Length];
        foreach (var j in Support(point))
            nearest[j] = point[j];
        return nearest;
    }

    internal override SetPiece PieceNear(double[] point)
    {
        var piece = new SetPiece(new double[point.Length], new double[point.Length]);
        foreach (var j in Support(point))
            (piece.Lower[j], piece.Upper[j]) = (double.NegativeInfinity, double.PositiveInfinity);
        return piece;
    }

    private IEnumerable<int> Support(double[] point) =>
        Enumerable.Range(0, point.Length).OrderByDescending(j => Math.Abs(point[j])).Take(nonzeros);
}
