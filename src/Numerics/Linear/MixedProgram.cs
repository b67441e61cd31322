namespace CompositeOpt.Numerics.Linear;

/// <summary>A linear program in which some columns must be whole numbers.</summary>
/// <param name="Relaxation">The program without that demand. Its integer columns have whole bounds.</param>
/// <param name="Integers">Those columns.</param>
/// <param name="Offset">The constant in its cost, which counts in a relative gap.</param>
internal sealed record MixedProgram(LinearProgram Relaxation, int[] Integers, double Offset)
{
    /// <summary>A bound that misses a whole number by less than this is that number, but for rounding.</summary>
    private const double BoundRounding = 1e-9;

    public static MixedProgram Of(LinearProgram program, int[] integers, double offset = 0)
    {
        double[] lower = [.. program.Lower], upper = [.. program.Upper];
        foreach (var j in integers)
            (lower[j], upper[j]) = (WholeAbove(lower[j]), WholeBelow(upper[j]));
        return new(program with { Lower = lower, Upper = upper }, integers, offset);
    }

    /// <summary>The least whole number that a lower bound allows. Adding 0 turns −0 into 0.</summary>
    public static double WholeAbove(double bound) => Math.Ceiling(bound - BoundRounding) + 0.0;

    /// <summary>The largest whole number that an upper bound allows.</summary>
    public static double WholeBelow(double bound) => Math.Floor(bound + BoundRounding) + 0.0;

    /// <summary>The program whose solutions are all the feasible points of this one.</summary>
    public MixedProgram WithoutCost() =>
        new(Relaxation with { Cost = new double[Relaxation.Cost.Length] }, Integers, 0);

    /// <summary>A point with its integer columns at the nearest whole numbers.</summary>
    public double[] Rounded(double[] point)
    {
        double[] rounded = [.. point];
        foreach (var j in Integers)
            rounded[j] = Math.Round(point[j]) + 0.0;
        return rounded;
    }

    /// <summary>The linear program that is left when the integer columns keep their values in a point.</summary>
    public LinearProgram FixedAt(double[] point)
    {
        double[] lower = [.. Relaxation.Lower], upper = [.. Relaxation.Upper];
        foreach (var j in Integers)
            (lower[j], upper[j]) = (point[j], point[j]);
        return Relaxation with { Lower = lower, Upper = upper };
    }
}

/// <summary>Where a search for whole numbers stands.</summary>
/// <param name="Status">Its verdict; <see cref="LinearStatus.Failed"/> while it has none.</param>
/// <param name="Objective">The cost of the best point, with the offset; +∞ if there is none.</param>
/// <param name="Point">That point.</param>
/// <param name="Bound">A lower bound on the cost.</param>
/// <param name="Nodes">The nodes that were solved.</param>
internal sealed record MixedSolution(LinearStatus Status, double Objective, double[]? Point, double Bound, long Nodes)
{
    /// <summary>The state before any search.</summary>
    public static MixedSolution None { get; } =
        new(LinearStatus.Failed, double.PositiveInfinity, null, double.NegativeInfinity, 0);
}
