using System.Globalization;
using System.Text;

namespace CompositeOpt.Cli.Output;

/// <summary>Comma-separated values, with the same line ends on every platform.</summary>
internal static class Csv
{
    /// <summary>One line, from cells that are already escaped.</summary>
    public static string Line(params IEnumerable<string> cells) => string.Join(',', cells) + "\n";

    // Adding 0 turns −0 into 0.
    public static string Number(double value) =>
        double.IsFinite(value) ? (value + 0.0).ToString("G15", CultureInfo.InvariantCulture) : "";

    /// <summary>What a file starts with. Without the mark, a spreadsheet takes UTF-8 for its local code page.</summary>
    public static string MarkFor(IEnumerable<string> texts) => texts.All(text => Ascii.IsValid(text)) ? "" : "\ufeff";
}
