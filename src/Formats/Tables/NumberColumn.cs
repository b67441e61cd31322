using CompositeOpt.Modeling.Text;
using CompositeOpt.Numerics.Algebra;

namespace CompositeOpt.Formats.Tables;

/// <summary>
/// Collects the numbers of one column. A cell such as 1,234 has two readings, so both are kept until a cell such as 0,5
/// or 1,234.5 shows which is the column's decimal mark.
/// </summary>
internal sealed class NumberColumn(Table table, int column, char? statedMark, int expectedRows) : IColumnCells
{
    private readonly ColumnBuffer<double> values = new(expectedRows);
    private readonly bool allowsBlanks = table.Options.AllowsBlanks;

    /// <summary>From the first doubtful cell on, the readings with a decimal comma; null without a doubt.</summary>
    private ColumnBuffer<double>? commaReadings;
    private (int Line, string Text) firstDoubt;
    private char? mark = statedMark;
    private int markLine;
    private bool doubtsHaveCommas;

    public int Count => values.Count;

    private string Remedy => $"add 'decimal: point' or 'decimal: comma' {table.Options.Section}";

    /// <summary>The numbers of columns that were read together.</summary>
    /// <param name="columns">The columns. One that does not show its decimal mark takes that of the others.</param>
    /// <param name="pointIsUsual">Whether such a file seldom has decimal commas, so that 1.234 alone is clear.</param>
    /// <param name="warnings">Receives a note if that had to be assumed, unless it is null.</param>
    public static double[][] Finish(NumberColumn[] columns, bool pointIsUsual, List<string>? warnings)
    {
        var shown = columns.Select(numbers => numbers.mark).OfType<char>().Distinct().ToList();
        char? common = shown is [var only] ? only : null;
        return Array.ConvertAll(columns, numbers => numbers.Finish(common, pointIsUsual, warnings));
    }

    public void Add(double number, int line)
    {
        if (!double.IsFinite(number))
            throw table.Error(line, column, "holds something that is not a finite number");
        values.Add(number);
        commaReadings?.Add(number);
    }

    /// <summary>Adds many numbers at once, unless the sum of their squares is not finite.</summary>
    public bool TryAddAll(ReadOnlySpan<double> numbers)
    {
        if (commaReadings is not null || !double.IsFinite(Dense.Dot(numbers, numbers)))
            return false;
        values.AddRange(numbers);
        return true;
    }

    public void Add(ReadOnlySpan<char> cell, int line)
    {
        if (allowsBlanks && cell.IsWhiteSpace())
        {
            values.Add(double.NaN);
            commaReadings?.Add(double.NaN);
            return;
        }

        if (mark is { } known)
        {
            values.Add(CellNumber.Parse(cell, known) ?? throw Refusal(cell, line));
            return;
        }

        var withPoint = CellNumber.Parse(cell, '.');
        var withComma = cell.ContainsAny('.', ',') ? CellNumber.Parse(cell, ',') : withPoint;
        if (withPoint is not { } point || withComma is not { } comma)
        {
            var number = withPoint ?? withComma ?? throw Refusal(cell, line);
            mark = withPoint is null ? ',' : '.';
            markLine = line;
            Resolve(mark);
            values.Add(number);
            return;
        }

        if (point != comma && commaReadings is null)
        {
            firstDoubt = (line, cell.ToString());
            commaReadings = new(expected: 0);
        }

        doubtsHaveCommas |= point != comma && cell.Contains(',');
        values.Add(point);
        commaReadings?.Add(comma);
    }

    private void Resolve(char? decimalMark)
    {
        if (decimalMark == ',' && commaReadings is not null)
            commaReadings.Items.CopyTo(values.Items[^commaReadings.Count..]);
        commaReadings = null;
    }

    private double[] Finish(char? markOfOthers, bool pointIsUsual, List<string>? warnings)
    {
        if (commaReadings is not null && markOfOthers is null)
        {
            var (line, text) = firstDoubt;
            var doubt =
                $"holds {Spelling.Quote(text)}, and no number shows whether that mark is decimal or groups thousands";
            if (doubtsHaveCommas || !pointIsUsual)
                throw table.Error(line, column, $"{doubt}; {Remedy}");
            warnings?.Add(table.Error(line, column, $"{doubt}; it was read as decimal. To be sure, {Remedy}").Message);
        }

        Resolve(markOfOthers);
        return values.Finish();
    }

    private InputException Refusal(ReadOnlySpan<char> cell, int line)
    {
        if (cell.IsWhiteSpace())
            return table.Error(line, column, "is empty here; fill the cell or remove the row");
        var holds = $"holds {Spelling.Quote(cell.ToString())}";
        if (!CellNumber.IsNumber(cell))
            return table.Error(line, column, $"{holds}, which is not a finite number");
        var evidence = markLine > 0 ? $"line {markLine} shows" : "the model says";
        var markName = mark == '.' ? "point" : "comma";
        return table.Error(line, column, $"{holds}, but {evidence} that its decimal mark is a {markName}");
    }
}
