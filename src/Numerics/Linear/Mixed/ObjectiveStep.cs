using CompositeOpt.Numerics.Linear.Simplex;

namespace CompositeOpt.Numerics.Linear.Mixed;

/// <summary>
/// Finds a number of which the costs of any two best completions of whole points differ by a multiple. A node whose
/// bound is less than one such step below the best cost holds nothing better.
/// </summary>
internal static class ObjectiveStep
{
    /// <summary>Costs are taken to be written with at most so many decimals.</summary>
    private const int MostDecimals = 4;

    /// <summary>What rounding may leave of a decimal times its power of ten, relative to that.</summary>
    private const double Rounding = 1e-14;

    /// <summary>Beyond this a multiple of a step is lost in the tolerances of the simplex method.</summary>
    private const double LargestMultiple = 1e9;

    /// <summary>The step; 0 if none is known.</summary>
    public static double Of(StandardProgram program, bool[] isInteger)
    {
        var costs = program.Cost.AsSpan(0, program.ColumnCount);
        for (var j = 0; j < costs.Length; j++)
        {
            if (costs[j] != 0 && !isInteger[j])
                return 0;
        }

        for (var decimals = 0; decimals <= MostDecimals; decimals++)
        {
            var scale = Math.Pow(10, decimals);
            if (CommonDivisor(costs, scale) is { } divisor)
                return divisor / scale;
        }

        return 0;
    }

    private static long? CommonDivisor(ReadOnlySpan<double> costs, double scale)
    {
        long divisor = 0;
        foreach (var cost in costs)
        {
            var scaled = Math.Abs(cost) * scale;
            if (scaled > LargestMultiple || Math.Abs(scaled - Math.Round(scaled)) > Rounding * scaled)
                return null;
            for (var rest = (long)Math.Round(scaled); rest != 0 && divisor != 1;)
                (divisor, rest) = (rest, divisor % rest);
        }

        return divisor;
    }
}
