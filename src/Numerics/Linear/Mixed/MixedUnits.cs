using CompositeOpt.Numerics.Algebra;
using CompositeOpt.Numerics.Linear.Scaling;

namespace CompositeOpt.Numerics.Linear.Mixed;

/// <summary>
/// Units that raise the numbers of a mixed-integer program which HiGHS would overlook. It drops a coefficient below
/// 1e-9, and takes a cost below 1e-7 for 0, and nothing can check the bound that it then gives. No number is lowered,
/// as that would loosen a tolerance, and an integer column keeps the unit 1.
/// </summary>
internal static class MixedUnits
{
    /// <summary>A cost, or a whole row or column, is raised if it is below a hundred of HiGHS's tolerances.</summary>
    private const double Small = 1e-4;

    /// <summary>A column is also raised for one coefficient below this, which is near to being dropped.</summary>
    private const double Tiny = 1e-8;

    /// <summary>A coefficient below this part of its column's largest is the rounding of 0.</summary>
    private const double Rounding = 1e-12;

    /// <summary>No cost is raised beyond this, where its rounding would approach the dual tolerance.</summary>
    private const double LargestCost = 1e6;

    /// <summary>The units; null if the program may stay as it is written.</summary>
    public static ProgramUnits? Of(MixedProgram program)
    {
        var relaxation = program.Relaxation;
        var rows = RowUnits(relaxation.Matrix);
        var variables = new double[relaxation.Cost.Length];
        for (var j = 0; j < variables.Length; j++)
            variables[j] = ColumnUnit(relaxation, rows, j);
        foreach (var j in program.Integers)
            variables[j] = 1;

        var cost = CostUnit(relaxation.Cost, variables);
        var isAsWritten = cost == 1 && rows.Concat(variables).All(unit => unit == 1);
        return isAsWritten ? null : new ProgramUnits(variables, rows, cost);
    }

    private static double[] RowUnits(SparseMatrix matrix)
    {
        var largest = new double[matrix.RowCount];
        for (var k = 0; k < matrix.Values.Length; k++)
            largest[matrix.Rows[k]] = Math.Max(largest[matrix.Rows[k]], Math.Abs(matrix.Values[k]));
        return Array.ConvertAll(largest, size => size is > 0 and < Small ? PowerOfTwo(size) : 1);
    }

    /// <summary>The unit that centres a column's coefficients on 1, but is no more than its variable's range.</summary>
    private static double ColumnUnit(LinearProgram program, double[] rowUnits, int column)
    {
        var (_, starts, rows, values) = program.Matrix;
        double Size(int k) => Math.Abs(values[k]) / rowUnits[rows[k]];
        double largest = 0;
        for (var k = starts[column]; k < starts[column + 1]; k++)
            largest = Math.Max(largest, Size(k));
        var least = largest;
        for (var k = starts[column]; k < starts[column + 1]; k++)
            least = Size(k) > Rounding * largest ? Math.Min(least, Size(k)) : least;
        if (largest == 0 || (largest >= Small && least >= Tiny))
            return 1;

        var centring = 1 / (Math.Sqrt(least) * Math.Sqrt(largest));
        var unit = Math.Min(centring, program.Upper[column] - program.Lower[column]);
        return unit > 1 ? PowerOfTwo(unit) : 1;
    }

    private static double CostUnit(double[] cost, double[] variableUnits)
    {
        double[] sizes = [.. cost.Zip(variableUnits, (c, unit) => Math.Abs(c) * unit).Where(size => size > 0)];
        if (sizes.Length == 0 || sizes.Min() >= Small)
            return 1;
        return PowerOfTwo(Math.Min(Math.Max(sizes.Min(), sizes.Max() / LargestCost), 1));
    }

    private static double PowerOfTwo(double size) => Math.ScaleB(1, Math.ILogB(size));
}
