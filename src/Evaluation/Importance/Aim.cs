using CompositeOpt.Core.Risk;

namespace CompositeOpt.Evaluation.Importance;

/// <summary>
/// The region that a search is for: where an outcome exceeds a quantile, or a ceiling if that is lower.
/// </summary>
/// <param name="Tail">The probability beyond the quantile.</param>
/// <param name="Ceiling">0 to aim at failure itself, and +∞ to aim at the tail wherever it lies.</param>
internal sealed record Aim(double Tail, double Ceiling = double.PositiveInfinity)
{
    /// <summary>The value that a share of some values reach.</summary>
    public static double Reached(double[] values, double share)
    {
        var ones = Numerics.Algebra.SlopeArithmetic.Filled(values.Length, 1);
        return Quantile.Select(new OutcomeSample(values, ones, Stride: 1), default, share * values.Length).Value;
    }

    /// <summary>The places of the values that exceed a level.</summary>
    public static int[] Above(double[] values, double level)
    {
        List<int> places = [];
        for (var i = 0; i < values.Length; i++)
        {
            if (values[i] > level)
                places.Add(i);
        }

        return [.. places];
    }

    /// <summary>Where the region begins, among some values with their probabilities.</summary>
    public double LevelIn(double[] values, double[] probabilities) =>
        Math.Min(Ceiling, Quantile.Select(new OutcomeSample(values, probabilities, Stride: 1), default, Tail).Value);
}
