using CompositeOpt.Numerics.Algebra;
using CompositeOpt.Numerics.Linear;
using CompositeOpt.Numerics.Linear.Simplex;

namespace CompositeOpt.Numerics.Tests.Linear;

internal static class RandomStandardPrograms
{
    private const double Infinity = double.PositiveInfinity;

    /// <summary>Small whole numbers make it degenerate. It has every kind of bound, and costs of either sign.</summary>
    public static StandardProgram Small(Random random)
    {
        var m = random.Next(0, 20);
        var n = m + random.Next(1, m + 4);
        var places = Enumerable.Range(0, m * n).Where(_ => random.Next(m + 4) < 4);
        var entries = places.Select(k => (k % m, k / m, (double)random.Next(-2, 4)));
        (double Lower, double Upper) Bounds(int _) => random.Next(12) switch
        {
            0 => (-Infinity, Infinity),
            1 => (1, 1),
            2 or 3 => (-Infinity, 1),
            4 or 5 or 6 => (0, Infinity),
            _ => (-1, 2),
        };
        var bounds = Enumerable.Range(0, n + m).Select(Bounds).ToArray();
        var matrix = SparseMatrix.Of(m, n, [.. entries]);
        return new StandardProgram(matrix, [.. bounds.Select(b => b.Lower)], [.. bounds.Select(b => b.Upper)]);
    }

    /// <summary>Draws new sides, and in turn new costs and new ranges, some of which have no width.</summary>
    public static void Change(StandardProgram program, Random random, int round)
    {
        for (var i = 0; i < program.RowCount; i++)
            program.RightSide[i] = random.Next(-2, 3);
        for (var j = 0; j < program.ColumnCount && round % 3 == 0; j++)
            program.SetCost(j, random.Next(-1, 5) * (program.RestingSides[j] < 0 ? -1 : 1));
        foreach (var j in round % 3 == 1 ? program.Boxed : [])
            program.SetBounds(j, -random.Next(4), random.Next(4));
    }

    /// <summary>
    /// Units whose output has a capacity and a limit on its change from hour to hour, and a dear unit with neither. The
    /// first rows are the hours' demands. A basis is large and nearly triangular, and a pivot touches few of its rows.
    /// </summary>
    public static StandardProgram Dispatch(Random random, int units, int hours)
    {
        var n = (units + 1) * hours;
        var entries = Enumerable.Range(0, n).Select(j => (j % hours, j, 1.0)).ToList();
        var m = hours;
        foreach (var j in Enumerable.Range(0, units * hours).Where(j => j % hours > 0))
        {
            entries.AddRange([(m, j, 1), (m, j - 1, -1)]);
            m++;
        }

        static IEnumerable<double> Run(double value, int count) => Enumerable.Repeat(value, count);
        double[] lower = [.. Run(0, n), .. Run(-Infinity, hours), .. Run(-2, m - hours)];
        double[] upper = [.. Run(10, n - hours), .. Run(Infinity, hours), .. Run(0, hours), .. Run(2, m - hours)];
        var program = new StandardProgram(SparseMatrix.Of(m, n, entries), lower, upper);
        for (var j = 0; j < n; j++)
            program.SetCost(j, j < units * hours ? 1 + (j / hours) + (random.Next(3) / 8.0) : 100);
        return program;
    }

    public static void DrawDemands(StandardProgram program, Random random, int units, int hours)
    {
        for (var t = 0; t < hours; t++)
            program.RightSide[t] = units * (5 + (3 * Math.Sin(t / 4.0)) + (3 * random.NextDouble()));
    }

    public static Basis Slacks(StandardProgram program) =>
        new([.. Enumerable.Range(program.ColumnCount, program.RowCount)], []);
}
