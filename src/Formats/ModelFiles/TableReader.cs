using System.Text.RegularExpressions;
using CompositeOpt.Formats.ModelFiles.Formulas;
using CompositeOpt.Formats.ModelFiles.Yaml;
using CompositeOpt.Formats.Tables;
using CompositeOpt.Modeling.Scenarios;
using CompositeOpt.Modeling.Text;

namespace CompositeOpt.Formats.ModelFiles;

/// <summary>Reads scenarios that are the rows of a table, and matches the model's names with its headers.</summary>
internal sealed partial class TableReader : ScenarioReader
{
    /// <summary>The keys whose values never name a column.</summary>
    private static readonly string[] KeysWithoutColumns = ["name", "file", "sheet", "parameters", "variables"];

    private readonly Binder binder;
    private readonly Table table;
    private readonly ILookup<string, int> columnsByLooseName;
    private int? weight;

    public TableReader(YamlMap model, YamlMap? section, Binder binder, string? replacement)
    {
        this.binder = binder;
        table = Open(model, section, replacement);
        var columns = Enumerable.Range(0, table.Headers.Count);
        columnsByLooseName = columns.ToLookup(column => Table.Loosely(table.Headers[column]));
        try
        {
            DeclareNames(section);
        }
        catch
        {
            table.Dispose();
            throw;
        }
    }

    public override ScenarioSource Load(IReadOnlyList<int> columns, List<string> warnings) =>
        ScenarioTable.Load(table, columns, weight, warnings);

    public override void Dispose()
    {
        table.Dispose();
        base.Dispose();
    }

    private void DeclareNames(YamlMap? section)
    {
        Meaning[] meanings = [.. Enumerable.Range(0, table.Headers.Count).Select(MeaningOf)];
        foreach (var meaning in meanings.Where(meaning => meaning.Name.Length > 0))
            binder.Names.Add(meaning);
        binder.Names.Fallback = name => columnsByLooseName[Table.Loosely(name)].Select(column => meanings[column]);

        weight = section?["weight"] is { } item ? Find(item) : null;
        foreach (var (key, vector) in section?["vectors"]?.AsMap("'vectors'").Entries ?? [])
            DeclareVector(Names.Declared(key), () => ColumnsOf(vector));
        foreach (var (key, input) in section?["random"]?.AsMap("'random'").Entries ?? [])
            DeclareSampledVector(key, input);
    }

    private static Table Open(YamlMap model, YamlMap? section, string? replacement)
    {
        var file = section?["file"]?.AsScalar("'file'");
        if (replacement is null && file is null)
            throw section!.Error("'scenarios' needs a table in 'file', or distributions in 'random'");
        var path = replacement ?? Resolve(file!);
        var options = new TableOptions(Words(model).Select(Table.Loosely).ToHashSet())
        {
            Cancellation = model.Source.Cancellation,
            Sheet = section?["sheet"]?.AsScalar("'sheet'").Text,
            DecimalMark = section?["decimal"] is { } mark ? DecimalMark(mark.AsScalar("'decimal'")) : null,
        };
        return Table.Open(path, options);
    }

    private static char DecimalMark(YamlScalar mark) => mark.Text switch
    {
        "point" or "." => '.',
        "comma" or "," => ',',
        _ => throw mark.Error("'decimal' must be point or comma"),
    };

    // A path that was written on Windows works elsewhere too.
    private static string Resolve(YamlScalar file)
    {
        var folder = Path.GetDirectoryName(file.Location.File) ?? "";
        var path = Path.Combine(folder, file.Text);
        const string Hint = "a table's path starts at the model file's folder";
        return new[] { path, path.Replace('\\', '/') }.FirstOrDefault(File.Exists)
            ?? throw file.Error($"there is no file {Spelling.Quote(file.Text)}; {Hint}");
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

    private Meaning MeaningOf(int column) =>
        new(table.Headers[column], $"column {column + 1} of {table.FileName}", () => new(binder.Graph.Column(column)));

    private void DeclareVector(string name, Func<IEnumerable<int>> columns) =>
        binder.Names.Add(new(name, "a vector of columns", () => Value.Vector(columns().Select(binder.Graph.Column))));

    private IEnumerable<int> ColumnsOf(YamlItem vector)
    {
        if (vector is YamlList { Items.Count: > 0 } list)
            return list.Items.Select(Find);
        var ends = (vector as YamlMap)?.Allowing("from", "to");
        if (ends?["from"] is not { } from || ends["to"] is not { } to)
            throw vector.Error("a vector is a list of columns, or {from: FIRST, to: LAST}");
        var (first, last) = (Find(from), Find(to));
        return first <= last
            ? Enumerable.Range(first, last - first + 1)
            : throw to.Error("the column 'to' comes before the column 'from'");
    }

    // Where a table replaces a sample, the vector life is in the columns life1, life_1 or life[1], and so on.
    private void DeclareSampledVector(YamlScalar key, YamlItem input)
    {
        if (input is not YamlMap fields || fields["size"] is null)
            return;
        var name = Names.Declared(key);
        bool IsHeader(string header) => columnsByLooseName.Contains(Table.Loosely(header));
        int Entry(int i) => Find(Array.Find([$"{name}[{i}]", $"{name}_{i}"], IsHeader) ?? $"{name}{i}", key);
        DeclareVector(name, () => Enumerable.Range(1, SampleReader.SizeOf(input, name, binder)!.Value).Select(Entry));
    }

    private int Find(YamlItem item)
    {
        var name = item.AsScalar("a column's name").Text;
        return Find(name is ['`', .. var inner, '`'] ? inner : name, item);
    }

    private int Find(string name, YamlItem place)
    {
        var loose = columnsByLooseName[Table.Loosely(name)].ToList();
        var exact = loose.FindAll(column => table.Headers[column] == name);
        var (file, quoted) = (table.FileName, Spelling.Quote(name));
        return (exact.Count > 0 ? exact : loose) switch
        {
            [var column] => column,
            [] => throw place.Error($"{file} has no column {quoted}{Spelling.Suggest(name, table.Headers)}"),
            var many =>
                throw place.Error($"{quoted} names columns {many[0] + 1} and {many[1] + 1} of {file}; rename one"),
        };
    }
}
