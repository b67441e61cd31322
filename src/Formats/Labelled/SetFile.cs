using CompositeOpt.Modeling.Indexing;

namespace CompositeOpt.Formats.Labelled;

/// <summary>Reads an index set from a table.</summary>
internal static class SetFile
{
    /// <summary>The distinct labels of a column, in order.</summary>
    public static SimpleSet ReadLabels(string name, DataFile file, ColumnName column)
    {
        using var table = file.Open([column.Text]);
        var labels = table.ReadRows([], [column.In(table)], file.Warnings).Labels[0];
        return new(name, RowKeys.Merged(table, labels, file.Warnings).Labels);
    }

    /// <summary>The distinct combinations of labels that occur in some columns, one for each set, in order.</summary>
    public static LabelSet ReadTuples(
        string name, DataFile file, IReadOnlyList<ColumnName> keys, IReadOnlyList<SimpleSet> sets)
    {
        using var table = file.Open(keys.Select(key => key.Text));
        var rows = table.ReadRows([], [.. keys.Select(key => key.In(table))], file.Warnings);
        var tuples = new int[rows.Lines.Length * sets.Count];
        foreach (var (k, column) in rows.Labels.Index())
        {
            var positions = RowKeys.Positions(table, column, sets[k]);
            for (var row = 0; row < rows.Lines.Length; row++)
                tuples[(row * sets.Count) + k] = positions[column.Codes[row]];
        }

        if (sets is [var only])
            return only.Subset(name, [.. tuples.Distinct()]);
        return new TupleSet(name, sets, tuples).Distinct();
    }
}
