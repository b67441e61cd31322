using CompositeOpt.Formats.Tables;
using CompositeOpt.Modeling.Indexing;
using CompositeOpt.Modeling.Text;

namespace CompositeOpt.Formats.Labelled;

/// <summary>Reads a parameter from a grid: the labels of one set down the side, and of another along the top.</summary>
internal static class GridFile
{
    /// <summary>The number of each entry of a shape with two components. Cells of no entry must be empty.</summary>
    public static double[] Read(DataFile file, Shape shape)
    {
        using var asWritten = Open(file, shape, top: 1);
        var found = LabelsAlongTop(asWritten, shape.Components[1]);
        if (found == shape.Components[1].Count || shape.Components[0].Overlaps(shape.Components[1]))
            return Read(asWritten, file, shape, top: 1);

        // Only the labels can show that a grid has been turned, so one whose sets share some never is.
        using var turned = Open(file, shape, top: 0);
        return LabelsAlongTop(turned, shape.Components[0]) > found
            ? Read(turned, file, shape, top: 0)
            : Read(asWritten, file, shape, top: 1);
    }

    private static int LabelsAlongTop(Table table, SimpleSet set) =>
        table.Headers.Select(set.Find).Where(position => position >= 0).Distinct().Count();

    private static Table Open(DataFile file, Shape shape, int top)
    {
        var options = file.Options(shape.Components[top].Labels);
        return Table.Open(file.Path, options with { AllowsBlanks = options.AllowsBlanks || shape.Axes.Count == 1 });
    }

    private static double[] Read(Table table, DataFile file, Shape shape, int top)
    {
        var (sideSet, topSet) = (shape.Components[1 - top], shape.Components[top]);
        var side = SideColumn(table, sideSet, topSet);
        var columns = ColumnsAlongTop(table, side, topSet);
        var rows = table.ReadRows([.. columns.Select(column => column.Index)], [side], file.Warnings);
        var sidePositions = RowKeys.Positions(table, rows.Labels[0], sideSet);

        var numbers = new EntryNumbers(table, shape, file.Default);
        var lineOf = new int[sideSet.Count];
        var positions = new int[2];
        foreach (var (row, line) in rows.Lines.Index())
        {
            var position = sidePositions[rows.Labels[0].Codes[row]];
            if (lineOf[position] > 0)
            {
                var label = Spelling.Quote(sideSet[position]);
                throw table.Error($"{label} is repeated; it is also on line {lineOf[position]}", line, side);
            }

            lineOf[position] = line;
            positions[1 - top] = position;
            for (var j = 0; j < columns.Count; j++)
            {
                var number = rows.Values[j][row];
                if (double.IsNaN(number))
                    continue;
                positions[top] = columns[j].Position;
                var entry = shape.Find(positions);
                if (entry < 0)
                    throw table.Error(shape.Lacks(positions), line, columns[j].Index);
                numbers.Set(entry, number, line);
            }
        }

        return numbers.Finish();
    }

    // Its header is blank or a title. Empty columns or row numbers may stand before it.
    private static int SideColumn(Table table, SimpleSet sideSet, SimpleSet topSet)
    {
        var others = Enumerable.Range(0, table.Headers.Count).Where(j => topSet.Find(table.Headers[j]) < 0).ToList();
        if (others.Count == 0)
            throw table.Error($"the grid needs the labels of {sideSet.Title} down its side", table.HeaderLine);
        var filled = others.FindAll(column => table.FirstCell(column).Length > 0);
        var labelled = filled.FindAll(column => sideSet.Find(table.FirstCell(column)) >= 0);
        return labelled.Concat(filled).Concat(others).First();
    }

    private static List<(int Index, int Position)> ColumnsAlongTop(Table table, int side, SimpleSet set)
    {
        var columns = new List<(int Index, int Position)>();
        var columnOf = new Dictionary<int, int>();
        var isComplete = LabelsAlongTop(table, set) == set.Count;
        foreach (var (column, header) in table.Headers.Index())
        {
            var isMargin = header.Length == 0 && (column < side || table.FirstCell(column).Length == 0);
            if (column == side || isMargin)
                continue;
            InputException Error(string cause) => table.Error(cause, table.HeaderLine, column);
            var position = set.Find(header);
            var holdsNotes = position < 0 && isComplete && !CellNumber.IsNumber(table.FirstCell(column));
            if (holdsNotes)
                continue;
            if (position < 0)
                throw Error(header.Length == 0 ? "this column has no label" : set.Lacks(header));
            if (!columnOf.TryAdd(position, column))
                throw Error($"{Spelling.Quote(header)} is repeated; it is also over column {columnOf[position] + 1}");
            columns.Add((column, position));
        }

        return columns;
    }
}
