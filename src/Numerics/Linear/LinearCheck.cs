using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace CompositeOpt.Numerics.Linear;

/// <summary>
/// Verifies what a solver says of a linear program, from the program's own numbers and nothing that the solver holds.
/// </summary>
/// <remarks>
/// A sum that should vanish is compared with the sizes of its own terms. So what passes is exact for a program whose
/// coefficients differ in about the ninth digit, and whose sides differ by the tolerated violation. A convex program is
/// checked through its tangent program at the point, which is a relaxation with the same optimality conditions. There a
/// slope is itself a sum, and <c>slopeTerms</c> gives the size of its terms for each variable.
/// </remarks>
internal static class LinearCheck
{
    /// <summary>What may be left of a sum that should vanish, relative to its terms: the accuracy of a cut.</summary>
    public const double Accuracy = 1e-9;

    /// <summary>
    /// The violation of rows that is put down to rounding in whatever made their sides, when no point can remove it.
    /// </summary>
    public const double ToleratedViolation = 1e-7;

    /// <summary>A solver may ease rows by twice what is tolerated, and then miss them by its own tolerance.</summary>
    private const double MostViolation = 3 * ToleratedViolation;

    /// <summary>A row or variable this near to its bound is at it, which is as near as the solvers aim.</summary>
    private const double AtBound = 1e-9;

    /// <summary>
    /// The error of any entry of a solved vector, relative to its largest: some hundreds of roundings.
    /// </summary>
    private const double Rounding = 1e-13;

    /// <summary>Up to so many rows, their sums take 32 kB of the stack and need no allocation.</summary>
    private const int MostRowsOnStack = 2048;

    public static bool IsFeasible(LinearProgram program, ReadOnlySpan<double> point) =>
        IsFeasibleAndComplementary(program, point, new double[program.Matrix.RowCount], Accuracy);

    /// <summary>
    /// Whether the point is feasible, and each row with a dual and each variable with a reduced cost is at the bound
    /// that its sign asks for. Then the duals are feasible too, and prove the point's cost to be the least.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static unsafe bool IsOptimal(
        LinearProgram program,
        ReadOnlySpan<double> point,
        ReadOnlySpan<double> duals,
        double[]? slopeTerms = null,
        double accuracy = Accuracy)
    {
        var matrix = program.Matrix;
        ArgumentOutOfRangeException.ThrowIfLessThan(point.Length, matrix.ColumnCount);
        ArgumentOutOfRangeException.ThrowIfLessThan(duals.Length, matrix.RowCount);
        var dualNoise = Rounding * Largest(duals);
        fixed (double* cost = program.Cost, lower = program.Lower, upper = program.Upper, values = matrix.Values)
        fixed (double* y = point, multipliers = duals)
        fixed (int* starts = matrix.Starts, rows = matrix.Rows)
        {
            for (nint j = 0, k = 0, columns = matrix.ColumnCount; j < columns; j++)
            {
                var reduced = cost[j];
                for (nint end = starts[j + 1]; k < end; k++)
                    reduced -= multipliers[rows[k]] * values[k];

                // One branch for the common cases, since which of them holds cannot be predicted.
                var size = Math.Abs(reduced);
                if (((reduced >= 0) & (y[j] - lower[j] <= AtBound)) | (size < accuracy * Math.Abs(cost[j])))
                    continue;
                if (reduced == 0 || (reduced < 0 && upper[j] - y[j] <= AtBound))
                    continue;
                var allowed = accuracy * (Math.Abs(cost[j]) + (slopeTerms?[j] ?? 0));
                if (!(size < allowed) && !(size <= allowed + ColumnError(program, (int)j, duals, dualNoise, accuracy)))
                    return false;
            }
        }

        return IsFeasibleAndComplementary(program, point, duals, accuracy);
    }

    /// <summary>
    /// Whether a combination of the rows is violated everywhere within the bounds, by the amount that is claimed for it
    /// (Farkas). A slope that is left over is paid for at the variable's bound, unless it vanishes beside its terms.
    /// </summary>
    public static bool ProvesInfeasible(
        LinearProgram program,
        ReadOnlySpan<double> ray,
        double violation,
        ReadOnlySpan<double> point = default,
        double[]? slopeTerms = null)
    {
        var matrix = program.Matrix;
        var noise = Rounding * Largest(ray);
        double proved = 0, terms = 0;
        for (var i = 0; i < matrix.RowCount; i++)
        {
            var side = ray[i] > 0 ? program.RowLower[i] : program.RowUpper[i];
            var term = double.IsInfinity(side) && Math.Abs(ray[i]) <= noise ? 0 : ray[i] * side;
            proved += term;
            terms += Math.Abs(term);
        }

        for (var j = 0; j < matrix.ColumnCount; j++)
        {
            double slope = 0;
            for (var k = matrix.Starts[j]; k < matrix.Starts[j + 1]; k++)
                slope -= ray[matrix.Rows[k]] * matrix.Values[k];
            var error = (Accuracy * (slopeTerms?[j] ?? 0)) + ColumnError(program, j, ray, noise, Accuracy);
            var bound = slope > 0 ? program.Lower[j] : program.Upper[j];
            var term = slope * (Math.Abs(slope) > error ? bound : point.IsEmpty ? 0 : point[j]);
            proved += term;
            terms += Math.Abs(term);
        }

        return proved > Rounding * terms && violation <= proved + (Accuracy * terms) + AtBound;
    }

    /// <summary>Whether the cost falls along a direction that no bound or row stops.</summary>
    public static bool IsRay(LinearProgram program, ReadOnlySpan<double> direction)
    {
        var (activities, terms) = (new double[program.Matrix.RowCount], new double[program.Matrix.RowCount]);
        var noise = Rounding * Largest(direction);
        double slope = 0, slopeTerms = 0;
        for (var j = 0; j < program.Cost.Length; j++)
        {
            if (Math.Abs(direction[j]) <= noise)
                continue;
            if (double.IsFinite(direction[j] > 0 ? program.Upper[j] : program.Lower[j]))
                return false;
            AddColumn(program, j, direction[j], activities, terms);
            slope += program.Cost[j] * direction[j];
            slopeTerms += Math.Abs(program.Cost[j] * direction[j]);
        }

        for (var i = 0; i < activities.Length; i++)
        {
            var side = activities[i] > 0 ? program.RowUpper[i] : program.RowLower[i];
            if (double.IsFinite(side) && !(Math.Abs(activities[i]) <= Accuracy * terms[i]))
                return false;
        }

        return slope < -Rounding * slopeTerms;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static bool IsFeasibleAndComplementary(
        LinearProgram program, ReadOnlySpan<double> point, ReadOnlySpan<double> duals, double accuracy)
    {
        var (_, lower, upper, matrix, rowLower, rowUpper) = program;
        var m = matrix.RowCount;
        var sums = m <= MostRowsOnStack ? stackalloc double[2 * m] : new double[2 * m];
        var activities = sums[..m];
        var terms = sums[m..];
        var dualNoise = Rounding * Largest(duals);
        var noise = Rounding * Largest(point);
        for (var j = 0; j < lower.Length; j++)
        {
            var y = point[j];
            if (!((lower[j] - y <= MostViolation + noise) & (y - upper[j] <= MostViolation + noise)))
                return false;
            if (y != 0)
                AddColumn(program, j, y, activities, terms);
        }

        for (var i = 0; i < m; i++)
        {
            var error = (accuracy * terms[i]) + noise;
            var (overLower, underUpper) = (activities[i] - rowLower[i], rowUpper[i] - activities[i]);
            var isMet = (overLower >= -MostViolation - error) & (underUpper >= -MostViolation - error);
            var isComplementary = ((duals[i] <= dualNoise) | (overLower <= AtBound + error))
                & ((duals[i] >= -dualNoise) | (underUpper <= AtBound + error));
            if (!(isMet & isComplementary))
                return false;
        }

        return true;
    }

    /// <summary>How far from the truth a column's product with some multipliers may be.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static double ColumnError(
        LinearProgram program, int column, ReadOnlySpan<double> multipliers, double noise, double accuracy)
    {
        var matrix = program.Matrix;
        double error = 0;
        for (var k = matrix.Starts[column]; k < matrix.Starts[column + 1]; k++)
            error += Math.Abs(matrix.Values[k]) * ((accuracy * Math.Abs(multipliers[matrix.Rows[k]])) + noise);
        return error;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void AddColumn(LinearProgram program, int j, double factor, Span<double> sums, Span<double> terms)
    {
        var (starts, rows, values) = (program.Matrix.Starts, program.Matrix.Rows, program.Matrix.Values);
        for (int k = starts[j], end = starts[j + 1]; k < end; k++)
        {
            var term = factor * values[k];
            sums[rows[k]] += term;
            terms[rows[k]] += Math.Abs(term);
        }
    }

    /// <summary>The largest magnitude; NaN, which fails every comparison, if an entry is not finite.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static double Largest(ReadOnlySpan<double> vector)
    {
        var lanes = MemoryMarshal.Cast<double, Vector<double>>(vector);
        Vector<double> largestLanes = default, zeroLanes = default;
        foreach (var entries in lanes)
        {
            largestLanes = Vector.MaxNative(largestLanes, Vector.Abs(entries));
            zeroLanes += entries - entries;
        }

        double largest = 0, zero = Vector.Sum(zeroLanes);
        for (var lane = 0; lane < Vector<double>.Count; lane++)
            largest = double.MaxNative(largest, largestLanes[lane]);
        foreach (var entry in vector[(lanes.Length * Vector<double>.Count)..])
        {
            largest = double.MaxNative(largest, Math.Abs(entry));
            zero += entry - entry;
        }

        return largest + zero;
    }
}
