using CompositeOpt.Numerics.Factoring;

namespace CompositeOpt.Numerics.Programs;

/// <summary>
/// Units in which the largest entry of each row and column is about 1 (Ruiz, 2001), and so are the largest cost and
/// the largest value that the sides call for. All are powers of two, so that nothing is rounded.
/// </summary>
/// <param name="Values">The unit of each column's value, and of each row's activity.</param>
/// <param name="Cost">The unit of the objective.</param>
internal sealed record NodeUnits(double[] Values, double Cost)
{
    /// <summary>Each sweep halves the exponent of what is uneven, so this many leave a factor of 2 from 1e20.</summary>
    private const int MostSweeps = 6;

    /// <summary>A sweep that changes no unit by more than this factor is the last.</summary>
    private const double Settled = 4;

    /// <summary>A sweep carries a unit one row further, and beyond so many rows it matters little.</summary>
    private const int MostBalancingSweeps = 20;

    /// <summary>A sweep that changes no binary exponent by more than this is the last.</summary>
    private const double Balanced = 0.25;

    /// <summary>A side below this share of another row's is the rounding of 0, and says nothing about sizes.</summary>
    private const double NegligibleSide = 1e-10;

    /// <summary>The units for a program that is not yet scaled.</summary>
    public static NodeUnits Of(ScaledProgram program)
    {
        var values = Equilibrate(program);
        MatchCurvatures(program, values);
        for (var node = program.ColumnCount; node < values.Length; node++)
            values[node] = 1 / values[node];
        var size = PowerOfTwo(PrimalSize(program, values));
        for (var node = 0; node < values.Length; node++)
            values[node] *= size;

        double cost = 0, curvature = 0;
        for (var node = 0; node < program.ColumnCount; node++)
        {
            cost = Math.Max(cost, Math.Abs(program.Cost[node]) * values[node]);
            curvature += program.Curvature[node] * values[node] * values[node] / program.ColumnCount;
        }

        return new NodeUnits(values, PowerOfTwo(Math.Max(cost, curvature)));
    }

    /// <summary>Rewrites a program's arrays in these units.</summary>
    public void Restate(ScaledProgram program)
    {
        var (_, starts, neighbours, entries) = program.Couplings;
        var n = program.ColumnCount;

        // An entry is a second derivative of the Lagrangian, and a multiplier's unit is cost per activity.
        var factors = new double[Values.Length];
        for (var node = 0; node < Values.Length; node++)
        {
            factors[node] = node < n ? Values[node] : Cost / Values[node];
            program.Lower[node] /= Values[node];
            program.Upper[node] /= Values[node];
        }

        for (var node = 0; node < Values.Length; node++)
        {
            var own = factors[node] / Cost;
            for (int k = starts[node], end = starts[node + 1]; k < end; k++)
                entries[k] *= own * factors[neighbours[k]];
            if (node >= n)
                continue;
            program.Cost[node] *= own;
            program.Curvature[node] *= own * factors[node];
        }
    }

    /// <summary>
    /// Factors that bring the geometric mean of each row and column near 1. Unlike the largest entry, that can be met
    /// in only one way, so the outcome does not depend on the caller's units.
    /// </summary>
    private static double[] Balance(ScaledProgram program)
    {
        var (_, starts, neighbours, entries) = program.Couplings;
        var n = program.ColumnCount;
        var (sums, counts) = (new double[program.NodeCount], new int[program.NodeCount]);
        for (var row = n; row < sums.Length; row++)
        {
            for (int k = starts[row], end = starts[row + 1]; k < end; k++)
            {
                var exponent = entries[k] == 0 ? 0 : Math.ILogB(entries[k]);
                sums[row] += exponent;
                sums[neighbours[k]] += exponent;
                counts[neighbours[k]]++;
            }

            counts[row] = starts[row + 1] - starts[row];
        }

        var exponents = new double[sums.Length];
        var change = double.PositiveInfinity;
        for (var sweep = 0; sweep < MostBalancingSweeps && change > Balanced; sweep++)
        {
            change = 0;
            for (var node = sums.Length - 1; node >= 0; node--)
            {
                var sum = sums[node];
                foreach (var neighbour in neighbours.AsSpan(starts[node + 1] - counts[node], counts[node]))
                    sum += exponents[neighbour];
                var exponent = -sum / Math.Max(1, counts[node]);
                change = Math.Max(change, Math.Abs(exponent - exponents[node]));
                exponents[node] = exponent;
            }
        }

        for (var node = 0; node < exponents.Length; node++)
            exponents[node] = Math.ScaleB(1, (int)Math.Round(exponents[node]));
        return exponents;
    }

    /// <summary>The factor of each column and of each row of A.</summary>
    private static double[] Equilibrate(ScaledProgram program)
    {
        var (_, starts, neighbours, entries) = program.Couplings;
        var factors = Balance(program);
        var largest = new double[factors.Length];
        var isSettled = false;
        for (var sweep = 0; sweep < MostSweeps && !isSettled; sweep++)
        {
            Array.Clear(largest);
            for (var row = program.ColumnCount; row < factors.Length; row++)
            {
                var (own, most) = (factors[row], 0.0);
                for (int k = starts[row], end = starts[row + 1]; k < end; k++)
                {
                    var column = neighbours[k];
                    var size = Math.Abs(entries[k]) * own * factors[column];
                    if (size > most)
                        most = size;
                    if (size > largest[column])
                        largest[column] = size;
                }

                largest[row] = most;
            }

            isSettled = true;
            for (var node = 0; node < factors.Length; node++)
            {
                var change = PowerOfTwo(Math.Sqrt(largest[node]));
                factors[node] /= change;
                isSettled &= change < Settled && change > 1 / Settled;
            }
        }

        return factors;
    }

    /// <summary>Gives each curved column that is in no row the typical curvature of those that are.</summary>
    private static void MatchCurvatures(ScaledProgram program, double[] factors)
    {
        var graph = Graph.Of(program.Couplings);
        bool IsInRow(int column) => graph[column] is [.., var last] && last >= program.ColumnCount;
        double exponents = 0, count = 0;
        for (var column = 0; column < program.ColumnCount; column++)
        {
            if (program.Curvature[column] <= 0 || !IsInRow(column))
                continue;
            exponents += Math.ILogB(program.Curvature[column] * factors[column] * factors[column]);
            count++;
        }

        var typical = Math.Pow(2, exponents / Math.Max(1, count));
        for (var column = 0; column < program.ColumnCount; column++)
        {
            if (program.Curvature[column] > 0 && !IsInRow(column))
                factors[column] = PowerOfTwo(Math.Sqrt(typical / program.Curvature[column]));
        }
    }

    /// <summary>
    /// The furthest that any range lies from 0. If all hold 0, it is the most room that a row leaves; or else the
    /// least that a column has, since a wide box stands for no bound.
    /// </summary>
    private static double PrimalSize(ScaledProgram program, double[] units)
    {
        double furthest = 0, rowRoom = 0, columnRoom = double.MaxValue;
        for (var node = 0; node < units.Length; node++)
        {
            var (lower, upper) = (program.Lower[node] / units[node], program.Upper[node] / units[node]);
            furthest = Math.Max(furthest, Math.Max(lower, -upper));
            var room = Math.Min(lower < 0 ? -lower : double.MaxValue, upper > 0 ? upper : double.MaxValue);
            if (node < program.ColumnCount)
                columnRoom = Math.Min(columnRoom, room);
            else if (room < double.MaxValue)
                rowRoom = Math.Max(rowRoom, room);
        }

        if (furthest > NegligibleSide * rowRoom)
            return furthest;
        return rowRoom > 0 || columnRoom == double.MaxValue ? rowRoom : columnRoom;
    }

    /// <summary>The nearest power of two; 1 for 0.</summary>
    private static double PowerOfTwo(double size) =>
        double.IsNormal(size) ? Math.ScaleB(1, Math.ILogB(size * Math.Sqrt(2))) : 1;
}
