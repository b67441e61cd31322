using System.Globalization;
using CompositeOpt.Modeling.Text;

namespace CompositeOpt.Formats.Settings;

/// <summary>One setting as text, which is how a flag, a model file and a stored job all give it.</summary>
/// <param name="Name">Its name in snake case. The flag has hyphens in place of the underscores.</param>
/// <param name="Placeholder">What stands for its value in help.</param>
/// <param name="Description">Its line of help.</param>
/// <param name="Parse">Applies a value, or throws a <see cref="FormatException"/> with the kind expected.</param>
/// <param name="Format">The value in a form that <paramref name="Parse"/> reads back exactly; null if unset.</param>
internal sealed record Setting(
    string Name, string Placeholder, string Description, Func<RunSettings, string, RunSettings> Parse,
    Func<RunSettings, string?> Format)
{
    public string Flag => "--" + Name.Replace('_', '-');

    /// <summary>Sets the value, or throws an error that calls the setting by the name that the user used.</summary>
    public RunSettings Apply(RunSettings settings, string value, string calledAs, SourceLocation? location = null)
    {
        try
        {
            var changed = Parse(settings, value.Trim());
            changed.Solver.Validate();
            return changed;
        }
        catch (FormatException expected)
        {
            var cause = $"{calledAs} must be {expected.Message}, but is {Spelling.Quote(value)}";
            throw new InputException(cause, location);
        }
        catch (InputException range)
        {
            throw new InputException(range.Cause, location);
        }
    }

    public static Setting Number(
        string name, string placeholder, string description, Func<RunSettings, double?> get,
        Func<RunSettings, double, RunSettings> set) =>
        new(name, placeholder, description,
            (settings, text) => TryNumber(text, out var value)
                ? set(settings, value)
                : throw new FormatException("a number"),
            settings => get(settings)?.ToString("R", CultureInfo.InvariantCulture));

    public static Setting Count(
        string name, string description, Func<RunSettings, int?> get, Func<RunSettings, int, RunSettings> set,
        int most = int.MaxValue) =>
        new(name, "N", description,
            (settings, text) => TryNumber(text, out var value) && IsCount(value, most)
                ? set(settings, (int)value)
                : throw new FormatException($"a whole number from 1 to {most}"),
            settings => get(settings)?.ToString(CultureInfo.InvariantCulture));

    public static Setting Switch(
        string name, string description, Func<RunSettings, bool> get, Func<RunSettings, bool, RunSettings> set) =>
        new(name, "true|false", description,
            (settings, text) => bool.TryParse(text, out var value)
                ? set(settings, value)
                : throw new FormatException("true or false"),
            settings => get(settings) ? "true" : "false");

    /// <summary>A choice among values, each of which is given and stored as its word.</summary>
    public static Setting Choice<T>(
        string name, string description, string[] words, T[] values, Func<RunSettings, T?> get,
        Func<RunSettings, T, RunSettings> set)
        where T : struct, Enum =>
        new(name, string.Join('|', words), description,
            (settings, text) => Array.IndexOf(words, text.Replace('_', '-')) is var found and >= 0
                ? set(settings, values[found])
                : throw new FormatException($"one of {string.Join(", ", words)}"),
            settings => get(settings) is { } value ? words[Array.IndexOf(values, value)] : null);

    /// <summary>Reads a number as a model file writes it, whatever the locale.</summary>
    public static bool TryNumber(string text, out double value)
    {
        value = double.PositiveInfinity;
        return text is "inf" or ".inf"
            || (double.TryParse(text.Replace("_", ""), NumberStyles.Float, CultureInfo.InvariantCulture, out value)
                && !double.IsNaN(value));
    }

    private static bool IsCount(double value, int most) => double.IsInteger(value) && value >= 1 && value <= most;
}
