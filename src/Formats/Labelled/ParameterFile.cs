using CompositeOpt.Formats.Tables;
using CompositeOpt.Modeling.Indexing;

namespace CompositeOpt.Formats.Labelled;

/// <summary>Reads a parameter from a table that has a row for each entry, or from one without labels.</summary>
internal static class ParameterFile
{
    /// <summary>The number of each entry of a shape.</summary>
    /// <param name="file">The table.</param>
    /// <param name="column">The column of the numbers.</param>
    /// <param name="shape">The sets.</param>
    /// <param name="keys">The column of the labels of each of their components.</param>
    public static double[] ReadKeyed(DataFile file, ColumnName column, Shape shape, IReadOnlyList<ColumnName> keys)
    {
        using var table = file.Open(keys.Append(column).Select(name => name.Text));
        var rows = table.ReadRows([column.In(table)], [.. keys.Select(key => key.In(table))], file.Warnings);
        var entries = RowKeys.Entries(table, rows.Labels, rows.Lines, shape);
        var numbers = new EntryNumbers(table, shape, file.Default);
        for (var row = 0; row < entries.Length; row++)
            numbers.Set(entries[row], rows.Values[0][row], rows.Lines[row]);
        return numbers.Finish();
    }

    /// <summary>The numbers of one column, in order.</summary>
    public static double[] ReadColumn(DataFile file, ColumnName column)
    {
        using var table = file.Open([column.Text]);
        return Filled(table.ReadRows([column.In(table)], [], file.Warnings).Values[0], file);
    }

    /// <summary>The rows of all the numbers in a table, without any labels above them or to their left.</summary>
    public static double[][] ReadMatrix(DataFile file)
    {
        using var table = Table.Open(file.Path, file.Options([]) with { IsByPosition = true });
        var columns = table.NumberedColumns;
        if (columns.Count == 0)
            throw table.Error("there are no numbers in this table");
        var (values, lines) = table.ReadRows(columns, [], file.Warnings);
        double[] Row(int row) => Filled(Array.ConvertAll(values, column => column[row]), file);
        double[][] rows = [.. Enumerable.Range(0, lines.Length).Select(Row)];

        const string Advice = "but was read as numbers; if it holds labels, remove it or name the sets with 'over'";
        if (CountsUp(rows[0], rows[1..]))
            file.Warnings.Add(table.Error($"the first row looks like labels, {Advice}", lines[0]).Message);
        if (CountsUp(values[0], values[1..]))
            file.Warnings.Add(table.Error($"the first column looks like labels, {Advice}", lines[0]).Message);
        return rows;
    }

    private static double[] Filled(double[] numbers, DataFile file) =>
        Array.ConvertAll(numbers, number => double.IsNaN(number) ? file.Default!.Value : number);

    // Consecutive whole numbers stand out beside fractions, or beside a square.
    private static bool CountsUp(double[] edge, double[][] others)
    {
        var isConsecutive = double.IsInteger(edge[0]) && edge.Index().All(cell => cell.Item == edge[0] + cell.Index);
        var hasFractions = others.Any(other => !other.All(double.IsInteger));
        return edge.Length > 1 && isConsecutive && (hasFractions || others.Length == edge.Length);
    }
}
