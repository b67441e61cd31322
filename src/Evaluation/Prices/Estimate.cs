using System.Globalization;
using MathNet.Numerics.Distributions;

namespace CompositeOpt.Evaluation.Prices;

/// <summary>A value, with a 95% confidence interval where sampling error has a meaning and can be told.</summary>
internal sealed record Estimate(double Value, double? Lower = null, double? Upper = null)
{
    // The 97.5% quantile of the standard normal distribution.
    private const double Score = 1.959963984540054;

    /// <summary>The interval in words; null if there is none.</summary>
    public string? Interval => Lower is { } lower && Upper is { } upper ? $"{Show(lower)} to {Show(upper)}" : null;

    /// <summary>Student's interval.</summary>
    public static Estimate Around(double value, double standardError, double count) =>
        standardError * StudentQuantile(0.975, count - 1) is var reach && double.IsFinite(reach)
            ? new(value, value - reach, value + reach)
            : new(value);

    /// <summary>The interval of a small probability, taken about its logarithm, whose error is more nearly symmetric.</summary>
    public static Estimate OfRareEvent(double value, double standardError) =>
        Math.Exp(Score * standardError / value) is var factor && double.IsFinite(factor) && factor > 1
            ? new(value, value / factor, Math.Min(value * factor, 1))
            : new(value);

    /// <summary>Wilson's interval of a proportion, which holds up when few cases or none are seen.</summary>
    public static Estimate OfProportion(double value, double count)
    {
        var prior = Score * Score / count;
        var (centre, reach) = (value + (prior / 2), Math.Sqrt((prior * value * (1 - value)) + (prior * prior / 4)));
        return new(value, value == 0 ? 0 : (centre - reach) / (1 + prior), Math.Min((centre + reach) / (1 + prior), 1));
    }

    /// <summary>A number with the digits that this estimate's precision calls for: two of its interval's width.</summary>
    public string Show(double number)
    {
        static double Order(double size) => Math.Floor(Math.Log10(Math.Abs(size)));
        var digits = Upper - Lower is > 0 and var width ? Math.Clamp(Order(number) - Order(width) + 2, 2, 15) : 7;

        // A number below a billion keeps all its whole digits, and so needs no exponent.
        var wholeDigits = Math.Abs(number) is >= 1 and < 1e9 ? Order(number) + 1 : 0;
        return number.ToString($"G{(int)Math.Max(digits, wholeDigits)}", CultureInfo.InvariantCulture);
    }

    public static double StudentQuantile(double level, double freedom)
    {
        if (freedom < 1)
            return double.NaN;
        if (freedom < 1000)
            return StudentT.InvCDF(0, 1, freedom, level);

        // With many degrees of freedom, two terms of the series in 1/freedom give six digits and need no root search.
        var z = Normal.InvCDF(0, 1, level);
        return z + (z * ((z * z) + 1) / (4 * freedom));
    }
}
