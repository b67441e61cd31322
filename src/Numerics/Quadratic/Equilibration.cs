using CompositeOpt.Numerics.Algebra;

namespace CompositeOpt.Numerics.Quadratic;

/// <summary>
/// A program in units of d that even out its diagonal, and so do not depend on the caller's. Each unit is a power of
/// two, so nothing is rounded, and their geometric mean is about 1.
/// </summary>
internal sealed class Equilibration
{
    /// <summary>Entries of the diagonal within this ratio give units within 100, which is not worth a copy.</summary>
    private const double EvenEnough = 1e4;

    private readonly double[] units;

    private Equilibration(QuadraticProgram program)
    {
        var exponents = Array.ConvertAll(program.Diagonal, Math.ILogB);
        var mean = exponents.Average();
        units = Array.ConvertAll(exponents, exponent => Math.ScaleB(1, (int)Math.Round((mean - exponent) / 2)));
        Scaled = program with
        {
            Diagonal = Times(Times(program.Diagonal)),
            Curvature = program.Curvature?.Scaled(units),
            Cost = Times(program.Cost),
            Lower = Over(program.Lower),
            Upper = Over(program.Upper),
            Rows = [.. program.Rows.Select(row => row with { Slope = row.Slope.Scaled(units, 1) })],
        };
    }

    public QuadraticProgram Scaled { get; }

    /// <summary>The equilibration of a program; null if it needs none.</summary>
    public static Equilibration? Of(QuadraticProgram program)
    {
        var (least, largest) = (double.PositiveInfinity, 0.0);
        foreach (var entry in program.Diagonal)
            (least, largest) = (Math.Min(least, entry), Math.Max(largest, entry));
        return largest > EvenEnough * least ? new Equilibration(program) : null;
    }

    /// <summary>A solution of <see cref="Scaled"/> in the caller's units.</summary>
    public QuadraticSolution Restore(QuadraticSolution solution) =>
        solution with { Step = Times(solution.Step), BoundMultipliers = Over(solution.BoundMultipliers) };

    private double[] Times(double[] vector) => [.. vector.Select((entry, j) => entry * units[j])];

    private double[] Over(double[] vector) => [.. vector.Select((entry, j) => entry / units[j])];
}
