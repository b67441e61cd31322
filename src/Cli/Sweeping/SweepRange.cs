using System.Globalization;
using CompositeOpt.Client.Tooling;

namespace CompositeOpt.Cli.Sweeping;

/// <summary>A parameter and the values that it takes in turn.</summary>
internal sealed record SweepRange(string Name, double[] Values, bool IsLogarithmic)
{
    /// <summary>Each step is a whole solve, so more than this is taken for a slip of the hand.</summary>
    private const int MostSteps = 10_000;

    /// <summary>A value below this share of the range is rounding noise, where the range passes through 0.</summary>
    private const double Noise = 1e-14;

    public static SweepRange Parse(string text, bool isLogarithmic)
    {
        const string Form = "NAME=FROM:TO:STEPS, such as target=0.01:0.001:10";
        if (text.Split('=', 2, StringSplitOptions.TrimEntries) is not [var name, var range]
            || range.Split(':') is not [var first, var last, var count]
            || !UserText.TryNumber(first, out var from)
            || !UserText.TryNumber(last, out var to)
            || !double.IsFinite(to - from))
        {
            throw new InputException($"--vary takes {Form}, but was given {UserText.Quote(text)}");
        }

        const string Meaning = "STEPS in --vary counts both ends";
        if (!int.TryParse(count, CultureInfo.InvariantCulture, out var steps) || steps is < 2 or > MostSteps)
            throw new InputException($"{Meaning}, and must be a whole number from 2 to {MostSteps}");
        if (isLogarithmic && (from <= 0 || to <= 0))
            throw new InputException("with --log, both ends of --vary must be positive");

        var shares = Enumerable.Range(1, steps - 2).Select(step => (double)step / (steps - 1));
        return new(name, [from, .. shares.Select(share => Between(from, to, share, isLogarithmic)), to], isLogarithmic);
    }

    // Rounding noise is taken off, so that a value reads 0.3 and not 0.30000000000000004, and passes 0 exactly.
    private static double Between(double from, double to, double share, bool isLogarithmic)
    {
        var value = isLogarithmic ? Math.Pow(from, 1 - share) * Math.Pow(to, share) : from + (share * (to - from));
        if (!isLogarithmic && Math.Abs(value) < Noise * Math.Abs(to - from))
            return 0;
        return double.Parse(value.ToString("G14", CultureInfo.InvariantCulture), CultureInfo.InvariantCulture);
    }
}
