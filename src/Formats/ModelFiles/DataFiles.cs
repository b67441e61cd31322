using CompositeOpt.Formats.Labelled;
using CompositeOpt.Formats.ModelFiles.Formulas;
using CompositeOpt.Formats.ModelFiles.Yaml;
using CompositeOpt.Modeling.Indexing;
using CompositeOpt.Modeling.Text;

namespace CompositeOpt.Formats.ModelFiles;

/// <summary>Reads what a model says about its tables: where they are, and which columns are keys.</summary>
/// <param name="binder">The binder.</param>
/// <param name="replacements">Other files for some sets and parameters, by name.</param>
internal sealed class DataFiles(Binder binder, IReadOnlyDictionary<string, string> replacements)
{
    private readonly HashSet<string> replaced = [];
    private readonly Dictionary<LabelSet, string[]> keysOfSets = [];

    /// <summary>The files of the sets and parameters that have been read.</summary>
    public List<string> Paths { get; } = [];

    /// <summary>The doubts that reading them has raised.</summary>
    public List<string> Warnings { get; } = [];

    // A path that was written on Windows works elsewhere too.
    public static string Resolve(YamlScalar file)
    {
        var folder = Path.GetDirectoryName(file.Location.File) ?? "";
        var path = Path.Combine(folder, file.Text);
        const string Hint = "a table's path starts at the model file's folder";
        return new[] { path, path.Replace('\\', '/') }.FirstOrDefault(File.Exists)
            ?? throw file.Error($"there is no file {Spelling.Quote(file.Text)}; {Hint}");
    }

    public static char? DecimalMark(YamlMap? fields) => fields?["decimal"]?.AsScalar("'decimal'") switch
    {
        null => null,
        { Text: "point" or "." } => '.',
        { Text: "comma" or "," } => ',',
        var mark => throw mark.Error("'decimal' must be point or comma"),
    };

    public static ColumnName Column(YamlItem item)
    {
        var name = item.AsScalar("a column's name").Text;
        return new(name is ['`', .. var inner, '`'] ? inner : name, item.Location);
    }

    /// <summary>The table of a set or a parameter.</summary>
    public DataFile Of(string name, YamlMap fields)
    {
        var path = replacements.GetValueOrDefault(name) ?? Resolve(fields["file"]!.AsScalar("'file'"));
        replaced.Add(name);
        Paths.Add(path);
        return new(path, Warnings)
        {
            Sheet = fields["sheet"]?.AsScalar("'sheet'").Text,
            DecimalMark = DecimalMark(fields),
            Default = Default(fields),
            Cancellation = fields.Source.Cancellation,
        };
    }

    public double? Default(YamlMap? fields) => fields?["default"]?.AsScalar("'default'") is { } text
        ? binder.Number(FormulaParser.Parse(text), Scope.Model, "'default'")
        : null;

    /// <summary>The columns under <c>keys</c>, each with its set, in the order written.</summary>
    public List<(ColumnName Column, SimpleSet Set)> Keys(YamlItem keys)
    {
        const string Form = "give each column with its set, as in keys: {from: depots, to: towns}";
        if (keys is not YamlMap { Entries: { Count: > 0 and <= TupleSet.MostComponents } entries })
            throw keys.Error($"'keys' must name from 1 to {TupleSet.MostComponents} columns; {Form}");
        SimpleSet SetOf(YamlItem item) => binder.IndexSet(item) as SimpleSet
            ?? throw item.Error($"a column holds single labels, and this is a set of tuples; {Form}, and add 'over'");
        return [.. entries.Select(entry => (Column(entry.Key), SetOf(entry.Value)))];
    }

    /// <summary>Keeps the columns that a set of tuples was read from, which tell two equal components apart.</summary>
    public void Remember(LabelSet set, IEnumerable<ColumnName> keys) =>
        keysOfSets[set] = [.. keys.Select(key => key.Text)];

    /// <summary>What a table with <c>keys</c> is over, and the column of each component of that.</summary>
    public (Shape Shape, ColumnName[] Columns) Keyed(YamlMap fields, string name)
    {
        var keys = Keys(fields["keys"]!);
        if (fields["over"] is not { } over)
            return (new(keys.Select(key => key.Set), fields.Location), [.. keys.Select(key => key.Column)]);
        var shape = binder.ShapeOf(fields, name);
        if (shape.Components.Count != keys.Count)
            throw over.Error($"{name} has {shape.Components.Count} indices, but 'keys' names {keys.Count} columns");

        ColumnName Take(SimpleSet component, string? usualColumn)
        {
            var fitting = keys.FindAll(key => key.Set == component);
            if (fitting.Count == 0)
                fitting = keys.FindAll(key => component.Overlaps(key.Set));
            if (fitting.Count == 0)
                throw over.Error($"no column in 'keys' holds the labels of {component.Title}");
            var taken = fitting.FirstOrDefault(key => key.Column.Text == usualColumn, fitting[0]);
            keys.Remove(taken);
            return taken.Column;
        }

        IEnumerable<ColumnName> ColumnsOf(LabelSet axis) =>
            axis.Components.Select((component, k) => Take(component, keysOfSets.GetValueOrDefault(axis)?[k]));
        return (shape, [.. shape.Axes.SelectMany(ColumnsOf)]);
    }

    /// <summary>Refuses a replacement for something that has no file, once all that have one are read.</summary>
    public void RequireReplaced(SourceLocation model)
    {
        if (replacements.Keys.Except(replaced).FirstOrDefault() is not { } name)
            return;
        var (quoted, text) = (Spelling.Quote(name), Spelling.Quote(replacements[name]));
        var cause = binder.Names.Has(name)
            ? $"{quoted} is not read from a file, and {text} is not a number"
            : $"there is no set or parameter {quoted} to set{Spelling.Suggest(name, replaced)}";
        throw new InputException(cause, model);
    }
}
