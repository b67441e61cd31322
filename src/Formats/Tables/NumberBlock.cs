using CompositeOpt.Modeling.Indexing;

namespace CompositeOpt.Formats.Tables;

/// <summary>Finds the numbers of a table that is read by position, and may or may not have labels round them.</summary>
internal static class NumberBlock
{
    /// <summary>A header that ends just above the numbers, and tells the columns that hold them.</summary>
    /// <param name="top">The first rows that are not blank.</param>
    public static HeaderRow Find(List<HeaderRow> top)
    {
        // A row with any number in it is data, so that one bad cell cannot turn its row into a title.
        var start = top.FindIndex(row => Array.Exists(row.Cells, cell => CellNumber.IsNumber(cell)));
        if (start < 0)
            return top[0];
        var isUnderNumbers = start + 1 < top.Count && IsNumberedHeader(top[start], top[start + 1]);
        start += isUnderNumbers ? 1 : 0;

        var data = top[start..];
        var width = data.Max(End);
        var header = start > 0 && End(top[start - 1]) >= width ? top[start - 1] : null;
        string Cell(HeaderRow? row, int column) => row?.Cells.ElementAtOrDefault(column) ?? "";

        // An empty column under a header is one whose numbers are missing.
        bool IsOfNumbers(int column) => data.Exists(row => CellNumber.IsNumber(Cell(row, column)))
            || (Cell(header, column).Length > 0 && data.TrueForAll(row => Cell(row, column).Length == 0));
        var numbered = Enumerable.Range(0, width).Where(IsOfNumbers).ToList();
        if (numbered.Count == 0)
            return top[0];
        var first = header is not null && HasBlankCorner(header, numbered[0], width) ? numbered[0] + 1 : numbered[0];
        var fit = (Names: width > 1 ? 1 : 0, OverNumber: true, Spans: true, Words: 0);
        return new(data[0].Line - 1, [.. Enumerable.Repeat("", width)], fit)
        {
            NumberedColumns = [.. Enumerable.Range(first, numbered[^1] + 1 - first)],
        };
    }

    private static int Start(HeaderRow row) => Array.FindIndex(row.Cells, cell => cell.Length > 0);

    private static int End(HeaderRow row) => Array.FindLastIndex(row.Cells, cell => cell.Length > 0) + 1;

    // Labels down the side that are numbers show only in the blank corner above them.
    private static bool HasBlankCorner(HeaderRow header, int corner, int width) =>
        Start(header) - 1 == corner && End(header) == width
        && !header.Cells.AsSpan()[(corner + 1)..width].Contains("");

    private static bool IsNumberedHeader(HeaderRow row, HeaderRow next)
    {
        var labels = row.Cells[Start(row)..End(row)];
        var isWhole = Array.TrueForAll(labels, label => LabelText.Number(label) is not null);
        return isWhole && labels.Distinct().Count() == labels.Length && HasBlankCorner(row, Start(next), End(next));
    }
}
