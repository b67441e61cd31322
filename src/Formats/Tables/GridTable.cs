using CompositeOpt.Formats.Text;
using CompositeOpt.Modeling.Text;

namespace CompositeOpt.Formats.Tables;

/// <summary>A table as people lay it out: perhaps under a title, with empty rows here and there.</summary>
internal abstract class GridTable(FileContent content, TableOptions options) : Table(content, options)
{
    private const string BlankInOneColumn =
        "is empty here; in a table of one column a blank line may be a missing value, so fill or remove it";

    /// <summary>The longest cell that may be one of <see cref="Totals"/>, with a colon and a few spaces.</summary>
    private const int LongestLabel = 15;

    private static readonly string[] Totals = ["TOTAL", "TOTALS", "GRAND TOTAL", "SUM", "SUMME", "GESAMT"];

    public override IReadOnlyList<string> Headers => Header.Cells;

    public override int HeaderLine => Header.Line;

    public override IReadOnlyList<int> NumberedColumns => Header.NumberedColumns;

    protected abstract HeaderRow Header { get; }

    /// <summary>The character between cells; null if there is none, as in a sheet or a single column.</summary>
    protected abstract char? Separator { get; }

    /// <summary>About how many lines there are, with the header and the blank ones.</summary>
    protected abstract int LineCount { get; }

    public override string FirstCell(int column) => Header.Below.ElementAtOrDefault(column) ?? "";

    protected override TableColumns ReadColumns(
        IReadOnlyList<int> columns, IReadOnlyList<int> labels, List<string> warnings)
    {
        var expectedRows = ExpectedRows(columns.Count);
        var numbers = NumberColumns(columns, expectedRows);
        var texts = LabelColumns(labels, expectedRows);
        var lines = new ColumnBuffer<int>(expectedRows);
        var lastNamed = Headers.ToList().FindLastIndex(header => header.Length > 0);
        var firstBlank = 0;
        var firstShort = 0;
        var totals = new List<int>();
        using var rows = Rows();
        while (rows.MoveNext())
        {
            Options.Cancellation.ThrowIfCancellationRequested();
            if (rows.Line <= Header.Line)
                continue;
            if (IsBlank(rows, 0))
            {
                if (firstBlank == 0 && lines.Count > 0)
                    firstBlank = rows.Line;
                continue;
            }

            if (firstBlank > 0 && Headers.Count == 1 && columns.Count > 0)
                throw Error(firstBlank, 0, BlankInOneColumn);
            if (Separator is not null && !IsBlank(rows, Headers.Count))
                throw TooWide(rows);
            if (firstShort == 0 && Separator is not null && rows.Width <= lastNamed)
                firstShort = rows.Line;
            if (IsTotal(rows, columns))
                totals.Add(rows.Line);
            foreach (var text in texts)
            {
                if (rows.Number(text.Column) is { } number)
                    text.Add(number, rows.Line);
                else
                    text.Add(rows.Text(text.Column), rows.Line);
            }

            for (var j = 0; j < numbers.Length; j++)
            {
                if (rows.Number(columns[j]) is { } number)
                    numbers[j].Add(number, rows.Line);
                else
                    numbers[j].Add(rows.Text(columns[j]), rows.Line);
            }

            lines.Add(rows.Line);
            CheckSize(lines.Count, columns.Count);
        }

        if (lines.Count > 1 && totals.Count > 0)
            QuestionTotals(totals, lines.Items[^1], warnings);
        if (firstShort > 0)
            warnings.Add($"{Place(firstShort)}: this row is short; its last cells were taken as empty");

        // Semicolons between cells go with decimal commas, and commas between cells leave little doubt of points.
        var values = NumberColumn.Finish(numbers, pointIsUsual: Separator != ';', Separator == ',' ? null : warnings);
        return new(values, lines.Finish()) { Labels = texts };
    }

    protected abstract IRows Rows();

    private static bool IsBlank(IRows row, int from)
    {
        for (var column = from; column < row.Width; column++)
        {
            if (row.Number(column) is not null || !row.Text(column).IsWhiteSpace())
                return false;
        }

        return true;
    }

    // Where the lines are too many, the rows among them are counted, so that a refusal needs no memory.
    private int ExpectedRows(int columns)
    {
        var lines = Math.Max(LineCount - Header.Line, 0);
        if (!IsTooLarge(lines, columns))
            return lines;
        var count = 0;
        using var rows = Rows();
        while (rows.MoveNext())
        {
            Options.Cancellation.ThrowIfCancellationRequested();
            if (rows.Line > Header.Line && !IsBlank(rows, 0))
                count++;
            CheckSize(count, columns);
        }

        return count;
    }

    // A label stands in one of the first two cells. This runs for every row, so cheap tests come first.
    private static bool IsTotal(IRows row, IReadOnlyList<int> used)
    {
        for (var column = 0; column < Math.Min(row.Width, 2); column++)
        {
            if (row.Number(column) is null && row.Text(column) is [>= 'A', _, _, ..] label
                && label.Length <= LongestLabel && MentionsTotal(label) && !used.Contains(column)
                && Totals.Contains(Loosely(label.TrimEnd(':').ToString())))
            {
                return true;
            }
        }

        return false;
    }

    private static bool MentionsTotal(ReadOnlySpan<char> label)
    {
        foreach (var total in Totals)
        {
            if (label.Contains(total, StringComparison.OrdinalIgnoreCase))
                return true;
        }

        return false;
    }

    // A lone total at the foot is surely one. Anywhere else, or repeated, the word may be the name of a scenario.
    private void QuestionTotals(List<int> totals, int lastLine, List<string> warnings)
    {
        var row = Options.HoldsScenarios ? "a scenario" : "an entry";
        if (totals[0] == lastLine)
            throw Error($"the last row is labelled as a total; remove it, or rename it if it is {row}", lastLine);
        var others = totals.Count > 1 ? $", like {totals.Count - 1} more," : ",";
        warnings.Add($"{Place(totals[0])}: this row is labelled as a total{others} but was read as {row}");
    }

    private InputException TooWide(IRows row)
    {
        var cause = $"this row has {row.Width} cells, but the header on line {Header.Line} has {Headers.Count}";
        var advice = $"a cell that holds {Spelling.Quote(Separator.ToString()!)} needs quotes round it";
        return Error($"{cause}; {advice}", row.Line);
    }
}
