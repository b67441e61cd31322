using CompositeOpt.Formats.Tables;
using CompositeOpt.Modeling.Indexing;
using CompositeOpt.Modeling.Scenarios;
using CompositeOpt.Modeling.Text;

namespace CompositeOpt.Formats.Labelled;

/// <summary>
/// A table of scenarios in long form: the rows with one id are a scenario, and each is one entry of its columns.
/// Scenarios are in the order in which their ids first occur.
/// </summary>
/// <param name="table">The table.</param>
/// <param name="id">The column that names the scenario.</param>
/// <param name="shape">The sets that every other column is over. With none, a scenario is one named row.</param>
/// <param name="keys">The column of the labels of each of their components.</param>
internal sealed class LongTable(Table table, int id, Shape shape, IReadOnlyList<int> keys)
{
    /// <summary>The column of the scenarios' weights, if any.</summary>
    public int? Weight { get; init; }

    /// <summary>The value of an entry that has no row, or an empty cell; null if that is an error.</summary>
    public double? Default { get; init; }

    /// <summary>The scenarios, with a column for each of the given entries of the table's columns.</summary>
    public TableScenarios Load(IReadOnlyList<(int Column, int Entry)> used, List<string> warnings)
    {
        List<int> columns = [.. used.Select(entry => entry.Column).Distinct()];
        var rows = table.ReadRows(Weight is { } weight ? [.. columns, weight] : columns, [id, .. keys], warnings);
        var (names, scenarioOfText) = RowKeys.Merged(table, rows.Labels[0], warnings);
        var scenarios = new int[rows.Lines.Length];
        for (var row = 0; row < scenarios.Length; row++)
            scenarios[row] = scenarioOfText[rows.Labels[0].Codes[row]];
        var rowOf = RowOfEachEntry(rows, scenarios, names);
        var firstRows = FirstRows(scenarios, names.Count);

        double[] Gather((int Column, int Entry) wanted)
        {
            var cells = rows.Values[columns.IndexOf(wanted.Column)];
            var numbers = new double[names.Count];
            for (var scenario = 0; scenario < numbers.Length; scenario++)
            {
                var row = rowOf[(wanted.Entry * names.Count) + scenario];
                numbers[scenario] = row < 0 || double.IsNaN(cells[row]) ? Default!.Value : cells[row];
            }

            return numbers;
        }

        string NameOf((int Column, int Entry) wanted) => shape.NameOf(table.Headers[wanted.Column], wanted.Entry);
        var lines = Array.ConvertAll(firstRows, row => rows.Lines[row]);
        double[][] values = [.. used.Select(Gather)];
        if (Weight is not null)
            values = [.. values, Weights(rows, scenarios, firstRows, names)];
        return ScenarioTable.Weigh(table, [.. used.Select(NameOf)], new(values, lines), Weight, [.. names]);
    }

    private static int[] FirstRows(int[] scenarios, int count)
    {
        var firstRows = new int[count];
        for (var row = scenarios.Length - 1; row >= 0; row--)
            firstRows[scenarios[row]] = row;
        return firstRows;
    }

    /// <summary>For each entry in turn, its row in each scenario; −1 where it has none.</summary>
    private int[] RowOfEachEntry(TableColumns rows, int[] scenarios, List<string> names)
    {
        var entries = RowKeys.Entries(table, rows.Labels[1..], rows.Lines, shape);
        var cells = (long)shape.Size * names.Count;
        if (Default is null && cells > entries.Length)
            throw Incomplete(rows.Lines, scenarios, entries, names);
        table.CheckSize(cells, rows.Values.Length);

        var rowOf = new int[cells];
        Array.Fill(rowOf, -1);
        for (var row = 0; row < entries.Length; row++)
        {
            ref var earlier = ref rowOf[(entries[row] * names.Count) + scenarios[row]];
            if (earlier >= 0)
                throw Repeated(names[scenarios[row]], entries[row], rows.Lines[earlier], rows.Lines[row]);
            earlier = row;
        }

        return rowOf;
    }

    private InputException Repeated(string scenario, int entry, int firstLine, int line)
    {
        var (name, also) = (Spelling.Quote(scenario), $"it is also on line {firstLine}");
        return keys.Count == 0
            ? table.Error($"the scenario {name} is repeated; {also}. With several rows for each, give 'keys'", line)
            : table.Error($"{Shape.Quote(shape.LabelsOf(entry))} is repeated in the scenario {name}; {also}", line);
    }

    // There are fewer rows than entries, so some scenario has too few.
    private InputException Incomplete(int[] lines, int[] scenarios, int[] entries, List<string> names)
    {
        var counts = new int[names.Count];
        foreach (var scenario in scenarios)
            counts[scenario]++;
        var lacking = Array.FindIndex(counts, count => count < shape.Size);
        var given = entries.Where((_, row) => scenarios[row] == lacking);
        var missing = Shape.Quote(shape.LabelsOf(Enumerable.Range(0, shape.Size).Except(given).First()));
        var cause = $"the scenario {Spelling.Quote(names[lacking])}, which starts here, has no row for {missing}";
        return table.Error($"{cause}; add it, or give a 'default'", lines[Array.IndexOf(scenarios, lacking)]);
    }

    private double[] Weights(TableColumns rows, int[] scenarios, int[] firstRows, List<string> names)
    {
        var weights = rows.Values[^1];
        for (var row = 0; row < weights.Length; row++)
        {
            var first = firstRows[scenarios[row]];
            if (double.IsNaN(weights[row]))
                throw table.Error(rows.Lines[row], Weight!.Value, "is empty here, and a weight has no default");
            if (weights[row] == weights[first])
                continue;
            var other = $"{Spelling.Quote(names[scenarios[row]])} has on line {rows.Lines[first]}";
            throw table.Error(rows.Lines[row], Weight!.Value, $"holds another weight than the scenario {other}");
        }

        return Array.ConvertAll(firstRows, row => weights[row]);
    }
}
