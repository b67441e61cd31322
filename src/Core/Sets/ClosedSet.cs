using CompositeOpt.Core.Sets;

namespace CompositeOpt;

/// <summary>A nonempty closed set, convex or not, that is known by its projection.</summary>
public abstract class ClosedSet
{
    /// <summary>
    /// Returns a point of the set that is nearest to <paramref name="point"/>, which must be left as it is.
    /// </summary>
    public abstract double[] Project(double[] point);

    /// <summary>
    /// A part of the set that ordinary constraints describe, and that holds the projection of <paramref name="point"/>;
    /// null if only the projection is known.
    /// </summary>
    internal virtual SetPiece? PieceNear(double[] point) => null;

    internal static double Distance(double[] a, double[] b)
    {
        double sum = 0;
        for (var j = 0; j < a.Length; j++)
            sum += (a[j] - b[j]) * (a[j] - b[j]);
        return Math.Sqrt(sum);
    }
}
