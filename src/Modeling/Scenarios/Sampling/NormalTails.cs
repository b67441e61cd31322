using System.Runtime.CompilerServices;
using MathNet.Numerics;

namespace CompositeOpt.Modeling.Scenarios.Sampling;

/// <summary>
/// The tails of the standard normal distribution, through H(z) = log(−log P(Z &gt; z)). Both P(Z &gt; z) and its
/// complement follow from H without a subtraction from 1, and H is so smooth that cubic Hermite pieces fit it to 1e-11.
/// </summary>
internal static class NormalTails
{
    /// <summary>The score of the most extreme uniform number. No draw lies further out.</summary>
    public const double LargestScore = 8.2;

    /// <summary>The knots in a unit of z, and how far they go, which is a little beyond the largest score.</summary>
    private const double KnotsPerUnit = 64, LastKnot = 8.25;

    private static readonly double[] Knots = Tabulate();

    /// <summary>P(Z &gt; z).</summary>
    public static double Above(double score) => SpecialFunctions.Erfc(score / Constants.Sqrt2) / 2;

    /// <summary>The z for which P(Z &gt; z) is a given probability.</summary>
    public static double ScoreOf(double above) => Constants.Sqrt2 * SpecialFunctions.ErfcInv(2 * above);

    /// <summary>H at a score of at most <see cref="LargestScore"/> in size.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double LogHazard(double score)
    {
        var place = (score + LastKnot) * KnotsPerUnit;
        var knot = (int)place;
        var s = place - knot;
        var piece = Knots.AsSpan(2 * knot, 4);
        var rise = piece[2] - piece[0];
        var bend = ((1 - s) * (piece[1] - rise)) - (s * (piece[3] - rise));
        return piece[0] + (s * (rise + ((1 - s) * bend)));
    }

    /// <summary>Replaces each score z by H(sign·z).</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void LogHazards(Span<double> scores, int sign)
    {
        foreach (ref var z in scores)
            z = LogHazard(sign * z);
    }

    /// <summary>H and its change over one piece, at each knot in turn.</summary>
    private static double[] Tabulate()
    {
        var knots = new double[2 * ((int)(2 * LastKnot * KnotsPerUnit) + 1)];
        for (var k = 0; 2 * k < knots.Length; k++)
        {
            var z = (k / KnotsPerUnit) - LastKnot;
            var hazard = z > 0 ? -Math.Log(Above(z)) : -SpecialFunctions.Log1p(-Above(-z));
            var density = Math.Exp(-z * z / 2) / Constants.Sqrt2Pi;
            knots[2 * k] = Math.Log(hazard);
            knots[(2 * k) + 1] = density / (Above(z) * hazard * KnotsPerUnit);
        }

        return knots;
    }
}
