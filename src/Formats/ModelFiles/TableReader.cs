using System.Text.RegularExpressions;
using CompositeOpt.Formats.ModelFiles.Formulas;
using CompositeOpt.Formats.ModelFiles.Yaml;
using CompositeOpt.Formats.Tables;
using CompositeOpt.Modeling.Indexing;
using CompositeOpt.Modeling.Scenarios;

namespace CompositeOpt.Formats.ModelFiles;

/// <summary>Reads scenarios that are the rows of a table, and matches the model's names with its headers.</summary>
internal sealed partial class TableReader : ScenarioReader
{
    /// <summary>The keys whose values never name a column.</summary>
    private static readonly string[] KeysWithoutColumns = ["name", "file", "sheet", "sets", "parameters", "variables"];

    private readonly Binder binder;
    private readonly Table table;
    private readonly LongTableReader? longForm;
    private int? weight;

    public TableReader(YamlMap model, YamlMap? section, Binder binder, DataFiles files, string? replacement)
    {
        this.binder = binder;
        if (section?["keys"] is null && (section?.KeyOf("over") ?? section?.KeyOf("default")) is { } stray)
            throw stray.Error($"'{stray.Text}' belongs to a table with several rows for each scenario, and 'keys'");
        table = Open(model, section, replacement);
        try
        {
            if ((section?["id"] ?? section?["keys"]) is not null)
                longForm = new(table, section!, binder, files);
            DeclareNames(section);
        }
        catch
        {
            table.Dispose();
            throw;
        }
    }

    public override ScenarioSource Load(IReadOnlyList<int> columns, List<string> warnings) =>
        longForm?.Load(columns, weight, warnings) ?? ScenarioTable.Load(table, columns, weight, warnings);

    public override void Dispose()
    {
        table.Dispose();
        base.Dispose();
    }

    private void DeclareNames(YamlMap? section)
    {
        var columns = Enumerable.Range(0, table.Headers.Count).Where(column => longForm?.IsKey(column) != true);
        var meanings = columns.ToDictionary(column => column, MeaningOf);
        foreach (var meaning in meanings.Values.Where(meaning => meaning.Name.Length > 0))
            binder.Names.Add(meaning);
        binder.Names.Fallback = name => table.Resembling(name).Select(meanings.GetValueOrDefault).OfType<Meaning>();

        weight = section?["weight"] is { } item ? Find(item) : null;
        foreach (var (key, vector) in section?["vectors"]?.AsMap("'vectors'").Entries ?? [])
            DeclareVector(Names.Declared(key), vector);
        foreach (var (key, input) in section?["random"]?.AsMap("'random'").Entries ?? [])
            DeclareSampledVector(key, input);
    }

    private static Table Open(YamlMap model, YamlMap? section, string? replacement)
    {
        var file = section?["file"]?.AsScalar("'file'");
        if (replacement is null && file is null)
            throw section!.Error("'scenarios' needs a table in 'file', or distributions in 'random'");
        var path = replacement ?? DataFiles.Resolve(file!);
        var keys = (section?["keys"] as YamlMap)?.Entries.Select(key => key.Key.Text) ?? [];
        var options = new TableOptions(Words(model).Concat(keys).Select(Table.Loosely).ToHashSet())
        {
            Cancellation = model.Source.Cancellation,
            Sheet = section?["sheet"]?.AsScalar("'sheet'").Text,
            DecimalMark = DataFiles.DecimalMark(section),
            AllowsBlanks = section?["default"] is not null,
        };
        return Table.Open(path, options);
    }

    /// <summary>Whatever in the model might name a column, by which the header is told from a title.</summary>
    private static IEnumerable<string> Words(YamlItem item) => item switch
    {
        YamlMap map => map.Entries
            .Where(entry => !KeysWithoutColumns.Contains(entry.Key.Text))
            .SelectMany(entry => Words(entry.Value)),
        YamlList list => list.Items.SelectMany(Words),

        // A whole value may be a header too, as in weight: Share of days. A bare number would match a row of data.
        YamlScalar scalar => Word().Matches(scalar.Text).Select(match => match.Value.Trim('`'))
            .Concat(scalar.Text.Any(char.IsLetter) ? [scalar.Text] : []),
        _ => [],
    };

    [GeneratedRegex(@"`[^`]+`|\b[\p{L}_]\w*")]
    private static partial Regex Word();

    private Meaning MeaningOf(int column)
    {
        Value Compute() => longForm?.ValueOf(column) ?? new(binder.Graph.Column(column));
        return new(table.Headers[column], $"column {column + 1} of {table.FileName}", Compute);
    }

    private void DeclareVector(string name, YamlItem vector) =>
        binder.Names.Add(new(name, "a vector of columns", () => ReadVector(name, vector)));

    private Value ReadVector(string name, YamlItem vector)
    {
        if ((vector as YamlMap)?["over"] is { } over)
        {
            var shape = binder.ShapeOf(((YamlMap)vector).Allowing("over"), name);
            int Column(int entry) => table.Find(LabelText.Join(shape.LabelsOf(entry)), over.Location);
            return Value.Over(shape, entry => binder.Graph.Column(Column(entry)));
        }

        var columns = ColumnsOf(vector).ToList();
        var headers = new SimpleSet(name, columns.ConvertAll(column => LabelText.Tidy(table.Headers[column])));
        Value[] items = [.. columns.Select(column => new Value(binder.Graph.Column(column)))];
        return new(items, set: headers) { IsOverHeaders = true };
    }

    private IEnumerable<int> ColumnsOf(YamlItem vector)
    {
        if (vector is YamlList { Items.Count: > 0 } list)
            return list.Items.Select(Find);
        var ends = (vector as YamlMap)?.Allowing("from", "to", "over");
        if (ends?["from"] is not { } from || ends["to"] is not { } to)
            throw vector.Error("a vector is a list of columns, or {from: FIRST, to: LAST}, or {over: SET}");
        var (first, last) = (Find(from), Find(to));
        return first <= last
            ? Enumerable.Range(first, last - first + 1)
            : throw to.Error("the column 'to' comes before the column 'from'");
    }

    // Where a table replaces a sample, the vector life is in the columns life1, life_1 or life[1], and so on.
    private void DeclareSampledVector(YamlScalar key, YamlItem input)
    {
        if (input is not YamlMap fields || (fields["size"] ?? fields["over"]) is null)
            return;
        var name = Names.Declared(key);
        binder.Names.Add(new(name, "a vector of columns", () =>
        {
            var shape = SampleReader.ShapeOf(input, name, binder);
            return Value.Over(shape, entry => binder.Graph.Column(ColumnOf(shape, entry)));
        }));

        int ColumnOf(Shape shape, int entry)
        {
            var labels = string.Join('_', shape.LabelsOf(entry));
            string[] spellings = [shape.NameOf(name, entry), $"{name}_{labels}", name + labels];
            var usual = shape.IsNumbered ? spellings[^1] : spellings[0];
            return table.Find(Array.Find(spellings, header => table.Resembling(header).Any()) ?? usual, key.Location);
        }
    }

    private int Find(YamlItem item) => DataFiles.Column(item).In(table);
}
