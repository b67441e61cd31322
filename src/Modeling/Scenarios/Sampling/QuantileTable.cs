using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using CompositeOpt.Modeling.Expressions.Functions;

namespace CompositeOpt.Modeling.Scenarios.Sampling;

/// <summary>The logarithm of a density, less its value at the mode, with its first two derivatives.</summary>
internal readonly record struct LogDensity(double Value, double Slope, double Curvature);

/// <summary>
/// The quantiles of a log-concave density on the whole line, by interpolation: a root search for each draw would take a
/// hundred times as long. Against t = log(p/(1 − p)) the quantile y is smooth far into both tails, with dy/dt = p(1 −
/// p)/density, so cubic Hermite pieces fit it closely. The probabilities at the knots are summed from each end, and so
/// keep their relative accuracy.
/// </summary>
internal sealed class QuantileTable
{
    // The change in the log-density from knot to knot. The error of a cubic piece goes with its fourth power.
    private const double Step = 0.04;

    // No uniform number lies within 2^-53 of 0 or 1, so that |t| stays below this.
    private const double WidestLogOdds = 37;

    // The fall of the log-density from the mode to the last knot, which puts that knot well beyond every draw.
    private const double Fall = 60;

    // Cells in a unit of t. About as many as knots, so that a draw seldom passes more than one.
    private const int CellsPerUnit = 32;

    private readonly double[] logOdds;
    private readonly double[] quantiles;
    private readonly double[] slopes;
    private readonly int[] firstKnots = new int[(int)(2 * WidestLogOdds * CellsPerUnit) + 1];

    public QuantileTable(double mode, Func<double, LogDensity> logDensity)
    {
        quantiles = [.. March(mode, -1, logDensity).Reverse(), mode, .. March(mode, 1, logDensity)];
        var n = quantiles.Length;
        double Density(double y) => Math.Exp(logDensity(y).Value);
        var masses = quantiles.Zip(quantiles.Skip(1), (a, b) => Integrate(Density, a, b)).ToArray();

        // Beyond the last knots the density is taken to fall exponentially.
        var (below, above) = (new double[n], new double[n]);
        below[0] = Density(quantiles[0]) / logDensity(quantiles[0]).Slope;
        above[^1] = Density(quantiles[^1]) / -logDensity(quantiles[^1]).Slope;
        for (var k = 1; k < n; k++)
        {
            below[k] = below[k - 1] + masses[k - 1];
            above[n - 1 - k] = above[n - k] + masses[n - 1 - k];
        }

        logOdds = [.. below.Zip(above, (p, q) => Math.Log(p / q))];
        slopes = [.. quantiles.Select((y, k) => below[k] * above[k] / ((below[k] + above[k]) * Density(y)))];

        // Even cells in t each know their first knot, so that a draw needs no search.
        for (int cell = 0, knot = 0; cell < firstKnots.Length; cell++)
        {
            while (logOdds[knot + 1] < ((double)cell / CellsPerUnit) - WidestLogOdds)
                knot++;
            firstKnots[cell] = knot;
        }
    }

    /// <summary>Whether a shape of the gamma or the beta lies in the range for which the table is tested.</summary>
    public static bool IsAllowedShape(double shape) => shape is >= 1e-6 and <= 1e9;

    /// <summary>Replaces probabilities in (0, 1) by their quantiles. They must fill whole SIMD vectors.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Invert(Span<double> values)
    {
        foreach (ref var p in MemoryMarshal.Cast<double, Vector<double>>(values))
            p = Logarithm.Of(p / (Vector<double>.One - p));
        FromLogOdds(values);
    }

    /// <summary>Replaces standard normal scores by the quantiles of the same probability.</summary>
    public void InvertScores(Span<double> values)
    {
        foreach (ref var z in values)
            z = Math.Exp(NormalTails.LogHazard(z)) - Math.Exp(NormalTails.LogHazard(-z));
        FromLogOdds(values);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void FromLogOdds(Span<double> values)
    {
        foreach (ref var t in values)
        {
            var k = firstKnots[(int)((t + WidestLogOdds) * CellsPerUnit)];
            while (logOdds[k + 1] < t)
                k++;
            var width = logOdds[k + 1] - logOdds[k];
            var rise = quantiles[k + 1] - quantiles[k];
            var s = (t - logOdds[k]) / width;
            var bend = ((1 - s) * ((width * slopes[k]) - rise)) - (s * ((width * slopes[k + 1]) - rise));
            t = quantiles[k] + (s * (rise + ((1 - s) * bend)));
        }
    }

    // Where the density is flat, a step stays a small share of the distance from 0, near which those of the gamma and
    // beta turn.
    private static IEnumerable<double> March(double mode, int direction, Func<double, LogDensity> logDensity)
    {
        var y = mode;
        for (var at = logDensity(y); at.Value > -Fall; at = logDensity(y))
        {
            var rate = Math.Max(Math.Max(Math.Abs(at.Slope), Math.Sqrt(-at.Curvature)), 1 / Math.Max(1, Math.Abs(y)));
            y += direction * Step / rate;
            yield return y;
        }
    }

    // Gauss–Legendre with three points.
    private static double Integrate(Func<double, double> f, double a, double b)
    {
        var middle = (a + b) / 2;
        var reach = (b - a) / 2 * Math.Sqrt(0.6);
        return (b - a) * ((5 * f(middle - reach)) + (8 * f(middle)) + (5 * f(middle + reach))) / 18;
    }
}
