using CompositeOpt.Modeling.Text;

namespace CompositeOpt.Formats.Text;

/// <summary>Writes the cells of a CSV file that may be opened in a spreadsheet.</summary>
internal static class CsvCell
{
    /// <summary>A cell that is shown as text. Without the apostrophe, one that starts like a formula is run.</summary>
    public static string Of(string text)
    {
        var safe = (text.TrimStart() is ['=' or '+' or '-' or '@', ..] ? "'" : "") + Spelling.Printable(text);
        return safe.AsSpan().ContainsAny(",;\"") ? $"\"{safe.Replace("\"", "\"\"", StringComparison.Ordinal)}\"" : safe;
    }
}
