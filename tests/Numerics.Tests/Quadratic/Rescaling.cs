using CompositeOpt.Numerics.Algebra;
using CompositeOpt.Numerics.Quadratic;

namespace CompositeOpt.Numerics.Tests.Quadratic;

/// <summary>The same program with each variable, each row and the objective in a random unit of its own.</summary>
internal sealed class Rescaling
{
    private readonly double[] units, epigraphUnits, rowFactors;
    private readonly double objectiveFactor;

    /// <summary>Draws the variables' units between two powers of ten, and the other factors within 1e±9.</summary>
    public Rescaling(QuadraticProgram program, int seed, double least = -9, double most = 9)
    {
        var random = new Random(seed);
        double[] Draw(int count, double from, double to) =>
            [.. Enumerable.Range(0, count).Select(_ => Math.Pow(10, from + (to - from) * random.NextDouble()))];
        var n = program.Cost.Length;
        units = Draw(n, least, most);
        epigraphUnits = Draw(program.EpigraphCost.Length, -9, 9);
        rowFactors = Draw(program.Rows.Count, -9, 9);
        objectiveFactor = Draw(1, -9, 9)[0];

        double Curved(double entry, int i, int j) => objectiveFactor * entry * units[i] * units[j];
        Program = program with
        {
            Diagonal = [.. program.Diagonal.Select((entry, j) => Curved(entry, j, j))],
            Curvature = Hessian.OfDense(
                program.Curvature?.ToDense().Select((entry, k) => Curved(entry, k / n, k % n)).ToArray()),
            Cost = Times(program.Cost, units, objectiveFactor),
            EpigraphCost = Times(program.EpigraphCost, epigraphUnits, objectiveFactor),
            Lower = Over(program.Lower, units),
            Upper = Over(program.Upper, units),
            Rows = [.. program.Rows.Zip(rowFactors, Rescaled)],
        };
    }

    public QuadraticProgram Program { get; }

    /// <summary>
    /// The shortest step in the new units. Its diagonal is even, and so hides the sizes of the variables.
    /// </summary>
    public QuadraticProgram Projection =>
        Program with { Diagonal = SlopeArithmetic.Filled(units.Length, 1), Cost = new double[units.Length] };

    public QuadraticSolution Restore(QuadraticSolution solution) => new(
        solution.Status,
        Times(solution.Step, units),
        Times(solution.Epigraph, epigraphUnits),
        Times(solution.RowMultipliers, rowFactors, 1 / objectiveFactor),
        Over(solution.BoundMultipliers, units, 1 / objectiveFactor));

    private QuadraticRow Rescaled(QuadraticRow row, double factor)
    {
        var slope = row.Slope.Scaled(units, factor);
        return new(slope, row.Epigraph.Scaled(epigraphUnits, factor), factor * row.Lower, factor * row.Upper);
    }

    private static double[] Times(double[] values, double[] by, double factor = 1) =>
        [.. values.Zip(by, (value, unit) => factor * value * unit)];

    private static double[] Over(double[] values, double[] by, double factor = 1) =>
        [.. values.Zip(by, (value, unit) => factor * value / unit)];
}
