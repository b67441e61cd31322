using System.Globalization;
using CompositeOpt.Formats.Settings;
using CompositeOpt.Modeling.Text;

namespace CompositeOpt.Cli.Sweeping;

/// <summary>A parameter and the values that it takes in turn.</summary>
internal sealed record SweepRange(string Name, double[] Values, bool IsLogarithmic)
{
    private const int MostSteps = 10_000;

    public static SweepRange Parse(string text, bool isLogarithmic)
    {
        if (text.Split('=', 2, StringSplitOptions.TrimEntries) is not [var name, var range]
            || range.Split(':') is not [var first, var last, var count]
            || !Setting.TryNumber(first, out var from) || !Setting.TryNumber(last, out var to) || !double.IsFinite(to - from))
        {
            throw new InputException(
                $"--vary takes NAME=FROM:TO:STEPS, such as target=0.01:0.001:10, but was given {Spelling.Quote(text)}");
        }

        if (!int.TryParse(count, CultureInfo.InvariantCulture, out var steps) || steps is < 2 or > MostSteps)
            throw new InputException($"STEPS in --vary counts both ends, and must be a whole number from 2 to {MostSteps}");
        if (isLogarithmic && (from <= 0 || to <= 0))
            throw new InputException("with --log, both ends of --vary must be positive");

        // Rounding noise is taken off, so that a value reads 0.3 and not 0.30000000000000004, and passes 0 exactly.
        double At(int step)
        {
            if (step == 0 || step == steps - 1)
                return step == 0 ? from : to;
            var share = (double)step / (steps - 1);
            var value = isLogarithmic ? Math.Pow(from, 1 - share) * Math.Pow(to, share) : from + (share * (to - from));
            if (!isLogarithmic && Math.Abs(value) < 1e-14 * Math.Abs(to - from))
                return 0;
            return double.Parse(value.ToString("G14", CultureInfo.InvariantCulture), CultureInfo.InvariantCulture);
        }

        return new(name, [.. Enumerable.Range(0, steps).Select(At)], isLogarithmic);
    }
}
