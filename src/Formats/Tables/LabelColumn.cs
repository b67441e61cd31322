using System.Globalization;
using CompositeOpt.Modeling.Indexing;

namespace CompositeOpt.Formats.Tables;

/// <summary>Collects the labels of one column. Each distinct text is kept once, and a row holds its number.</summary>
internal sealed class LabelColumn : IColumnCells
{
    private readonly Table table;
    private readonly ColumnBuffer<int> codes;
    private readonly List<(string Text, int Line)> distinct = [];
    private readonly Dictionary<string, int>.AlternateLookup<ReadOnlySpan<char>> byText =
        new Dictionary<string, int>().GetAlternateLookup<ReadOnlySpan<char>>();

    private readonly Dictionary<double, int> byNumber = [];

    public LabelColumn(Table table, int column, int expectedRows)
    {
        this.table = table;
        Column = column;
        codes = new(expectedRows);
    }

    public int Column { get; }

    public int Count => codes.Count;

    /// <summary>The distinct texts in the order in which they occur, each with the line where it first does.</summary>
    public IReadOnlyList<(string Text, int Line)> Distinct => distinct;

    /// <summary>For each row, the position of its text in <see cref="Distinct"/>.</summary>
    public Span<int> Codes => codes.Items;

    public void Add(ReadOnlySpan<char> cell, int line)
    {
        if (!byText.TryGetValue(cell, out var code))
        {
            var text = cell.ToString();
            var label = LabelText.Tidy(text);
            if (label.Length == 0)
                throw table.Error(line, Column, "has no label here; fill the cell or remove the row");
            if (label is "#N/A" or "#REF!" or "#VALUE!" or "#NAME?" or "#DIV/0!" or SheetFilter.NoValue)
                throw table.Error(line, Column, $"holds '{label}' in place of a label");
            code = distinct.Count;
            distinct.Add((label, line));
            byText.Dictionary[text] = code;
        }

        codes.Add(code);
    }

    public void Add(double number, int line)
    {
        if (byNumber.TryGetValue(number, out var code))
        {
            codes.Add(code);
            return;
        }

        Add(double.IsFinite(number) ? number.ToString(CultureInfo.InvariantCulture) : "", line);
        byNumber[number] = Codes[^1];
    }
}
