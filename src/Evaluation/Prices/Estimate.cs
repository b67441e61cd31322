using System.Globalization;
using MathNet.Numerics.Distributions;

namespace CompositeOpt.Evaluation.Prices;

/// <summary>A value, with a 95% confidence interval where sampling error has a meaning and can be told.</summary>
internal sealed record Estimate(double Value, double? Lower = null, double? Upper = null)
{
    /// <summary>The level of the upper end of a two-sided 95% interval.</summary>
    private const double UpperLevel = 0.975;

    /// <summary>The quantile of the standard normal distribution at that level.</summary>
    private const double Score = 1.959963984540054;

    /// <summary>The digits of a number without an interval, and the fewest and most of one that has one.</summary>
    private const int PlainDigits = 7, FewestDigits = 2, MostDigits = 15;

    /// <summary>A number below this keeps all its whole digits, and so needs no exponent.</summary>
    private const double LargestWithoutExponent = 1e9;

    /// <summary>
    /// From so many degrees of freedom on, two terms of a series give Student's quantile to six digits.
    /// </summary>
    private const int ManyDegreesOfFreedom = 1000;

    /// <summary>The interval in words; null if there is none.</summary>
    public string? Interval => Lower is { } lower && Upper is { } upper ? $"{Show(lower)} to {Show(upper)}" : null;

    /// <summary>Student's interval.</summary>
    public static Estimate Around(double value, double standardError, double count)
    {
        var halfWidth = standardError * StudentQuantile(UpperLevel, count - 1);
        return double.IsFinite(halfWidth) ? new(value, value - halfWidth, value + halfWidth) : new(value);
    }

    /// <summary>
    /// The interval of a small probability, taken about its logarithm, whose error is more nearly symmetric.
    /// </summary>
    public static Estimate OfRareEvent(double value, double standardError)
    {
        var factor = Math.Exp(Score * standardError / value);
        var hasInterval = double.IsFinite(factor) && factor > 1;
        return hasInterval ? new(value, value / factor, Math.Min(value * factor, 1)) : new(value);
    }

    /// <summary>Wilson's interval of a proportion, which holds up when few cases or none are seen.</summary>
    public static Estimate OfProportion(double value, double count)
    {
        var prior = Score * Score / count;
        var centre = value + (prior / 2);
        var halfWidth = Math.Sqrt((prior * value * (1 - value)) + (prior * prior / 4));
        var lower = value == 0 ? 0 : (centre - halfWidth) / (1 + prior);
        return new(value, lower, Math.Min((centre + halfWidth) / (1 + prior), 1));
    }

    /// <summary>
    /// A number with the digits that this estimate's precision calls for: two of its interval's width.
    /// </summary>
    public string Show(double number)
    {
        static double Order(double size) => Math.Floor(Math.Log10(Math.Abs(size)));
        var digits = Upper - Lower is > 0 and var width
            ? Math.Clamp(Order(number) - Order(width) + FewestDigits, FewestDigits, MostDigits)
            : PlainDigits;
        var wholeDigits = Math.Abs(number) is >= 1 and < LargestWithoutExponent ? Order(number) + 1 : 0;
        return number.ToString($"G{(int)Math.Max(digits, wholeDigits)}", CultureInfo.InvariantCulture);
    }

    public static double StudentQuantile(double level, double freedom)
    {
        if (freedom < 1)
            return double.NaN;
        if (freedom < ManyDegreesOfFreedom)
            return StudentT.InvCDF(0, 1, freedom, level);

        // The series in 1/freedom needs no root search.
        var z = Normal.InvCDF(0, 1, level);
        return z + (z * ((z * z) + 1) / (4 * freedom));
    }
}
