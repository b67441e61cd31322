using CompositeOpt.Client.Tooling;

namespace CompositeOpt.Cli.Output;

/// <summary>Plain text in aligned columns, which reads the same on a screen, in a file and in a pipe.</summary>
internal static class Columns
{
    public static void Write(TextWriter output, IEnumerable<string[]> rows)
    {
        var cells = rows.Select(row => Array.ConvertAll(row, UserText.Printable)).ToList();
        int[] widths = [.. cells[0].Select((_, column) => cells.Max(row => row[column].Length))];
        foreach (var row in cells)
            output.WriteLine(string.Join("  ", row.Select((cell, column) => cell.PadRight(widths[column]))).TrimEnd());
    }

    /// <summary>A text that is too wide for a cell, cut to its first and last characters.</summary>
    public static string Shortened(string text, int first, int last)
    {
        const string Gap = " ... ";
        return text.Length <= first + Gap.Length + last ? text : text[..first] + Gap + text[^last..];
    }
}
