using CompositeOpt.Formats.Tables;
using CompositeOpt.Modeling.Indexing;
using CompositeOpt.Modeling.Text;

namespace CompositeOpt.Formats.Labelled;

/// <summary>Finds what the labels of a table's rows stand for. Each distinct text is looked up once.</summary>
internal static class RowKeys
{
    /// <summary>The position in a set of each distinct text of a column.</summary>
    public static int[] Positions(Table table, LabelColumn column, SimpleSet set)
    {
        int Position((string Text, int Line) label) => set.Find(label.Text) is >= 0 and var position
            ? position
            : throw table.Error(set.Lacks(label.Text), label.Line, column.Column);
        return [.. column.Distinct.Select(Position)];
    }

    /// <summary>The entry of each row, from a column of labels for each component of the shape.</summary>
    public static int[] Entries(Table table, IReadOnlyList<LabelColumn> keys, int[] lines, Shape shape)
    {
        int[][] known = [.. keys.Select((key, k) => Positions(table, key, shape.Components[k]))];
        var entries = new int[lines.Length];
        var positions = new int[keys.Count];
        for (var row = 0; row < lines.Length; row++)
        {
            for (var k = 0; k < positions.Length; k++)
                positions[k] = known[k][keys[k].Codes[row]];
            entries[row] = shape.Find(positions);
            if (entries[row] < 0)
                throw table.Error(shape.Lacks(positions), lines[row]);
        }

        return entries;
    }

    /// <summary>
    /// The labels of a column in the order in which they occur, and for each distinct text its position among them.
    /// Texts that differ only in the way that they are written are one label, with a warning at the first such.
    /// </summary>
    public static (List<string> Labels, int[] Positions) Merged(Table table, LabelColumn column, List<string> warnings)
    {
        var labels = new List<string>();
        var positions = new int[column.Distinct.Count];
        var byKey = new Dictionary<string, int>();
        string? doubt = null;
        foreach (var (code, (text, line)) in column.Distinct.Index())
        {
            var key = LabelText.Key(text);
            if (byKey.TryAdd(key, labels.Count))
                labels.Add(text);
            positions[code] = byKey[key];
            var first = labels[positions[code]];
            if (first != text)
                doubt ??= table.Error($"{Spelling.Quote(text)} was taken for {Spelling.Quote(first)}", line).Message;
        }

        if (doubt is not null)
            warnings.Add(doubt);
        return (labels, positions);
    }
}
