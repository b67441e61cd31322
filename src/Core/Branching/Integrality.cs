using CompositeOpt.Core.Oracles;
using CompositeOpt.Numerics.Linear;

namespace CompositeOpt.Core.Branching;

/// <summary>What must be whole in a problem.</summary>
/// <param name="Variables">Its integer variables.</param>
/// <param name="Links">
/// If second stages have integer variables too, the variables that must be fixed for their solutions to count. Such an
/// oracle gives cuts only with <see cref="Approximation.RelaxesIntegers"/>, and else values alone.
/// </param>
internal sealed record Integrality(int[] Variables, int[]? Links = null)
{
    /// <summary>
    /// A value this near a whole number is tried as that number. It is the rounded point that is then judged, so this
    /// decides only how soon.
    /// </summary>
    public const double Tolerance = 1e-6;

    public bool HasIntegerStages => Links is not null;

    public static double Fraction(double value) => Math.Abs(value - Math.Round(value));

    public static bool AreFixed(int[] variables, Box box) =>
        Array.TrueForAll(variables, j => box.Lower[j] == box.Upper[j]);

    /// <summary>The problem with every scenario, whose cuts hold at fractional points too.</summary>
    public Approximation Relaxed(ProblemShape shape) =>
        Approximation.Actual(shape) with { RelaxesIntegers = HasIntegerStages };

    /// <summary>The bounds of a region, with the tightest whole ones that it implies for the integers.</summary>
    public Box BoxOf(Polyhedron region)
    {
        double[] lower = [.. region.Lower], upper = [.. region.Upper];
        foreach (var j in Variables)
        {
            lower[j] = MixedProgram.WholeAbove(region.ImpliedLower[j]);
            upper[j] = MixedProgram.WholeBelow(region.ImpliedUpper[j]);
        }

        // Where that leaves no number, the bounds as they were written let the search name the rows at fault.
        foreach (var j in Variables.Any(j => lower[j] > upper[j]) ? Variables : [])
            (lower[j], upper[j]) = (MixedProgram.WholeAbove(region.Lower[j]), MixedProgram.WholeBelow(region.Upper[j]));
        return new Box(lower, upper);
    }

    public bool IsWhole(double[] point) => Array.TrueForAll(Variables, j => Fraction(point[j]) <= Tolerance);

    /// <summary>A point with its integers at the nearest whole numbers. Adding 0 turns −0 into 0.</summary>
    public double[] Rounded(double[] point)
    {
        double[] rounded = [.. point];
        foreach (var j in Variables)
            rounded[j] = Math.Round(point[j]) + 0.0;
        return rounded;
    }

    /// <summary>A box in which the integers keep their values at a point.</summary>
    public Box FixedAt(double[] point, Box box)
    {
        double[] lower = [.. box.Lower], upper = [.. box.Upper];
        foreach (var j in Variables)
            (lower[j], upper[j]) = (point[j], point[j]);
        return new Box(lower, upper);
    }
}
