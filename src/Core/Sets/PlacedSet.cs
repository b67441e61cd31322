using CompositeOpt.Numerics.Algebra;

namespace CompositeOpt.Core.Sets;

/// <summary>A set, the variables that are its coordinates, and the name that messages give it.</summary>
internal sealed record PlacedSet(ClosedSet Set, int[] Variables, string Name)
{
    public double[] Coordinates(double[] point) => Array.ConvertAll(Variables, j => point[j]);

    /// <summary>The coordinates of the projection of a point.</summary>
    public double[] Nearest(double[] point)
    {
        // The projection may be a caller's own. It is not at fault if the point itself is not finite.
        var nearest = Set.Project(Coordinates(point));
        var isValid = nearest?.Length == Variables.Length
            && (double.IsFinite(nearest.Largest()) || !double.IsFinite(point.Largest()));
        return isValid
            ? nearest!
            : throw new InputException($"the projection onto {Name} must return {Variables.Length} finite numbers");
    }

    public double Distance(double[] point) => ClosedSet.Distance(Coordinates(point), Nearest(point));
}
