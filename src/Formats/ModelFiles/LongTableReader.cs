using CompositeOpt.Formats.Labelled;
using CompositeOpt.Formats.ModelFiles.Formulas;
using CompositeOpt.Formats.ModelFiles.Yaml;
using CompositeOpt.Formats.Tables;
using CompositeOpt.Modeling.Indexing;
using CompositeOpt.Modeling.Scenarios;

namespace CompositeOpt.Formats.ModelFiles;

/// <summary>
/// Reads what <c>id</c> and <c>keys</c> say about a table of scenarios. Each entry of each column has a leaf: those of
/// one column are consecutive.
/// </summary>
internal sealed class LongTableReader
{
    private readonly Table table;
    private readonly YamlMap section;
    private readonly Binder binder;
    private readonly DataFiles files;
    private readonly int id;
    private readonly List<int> keyColumns;
    private (Shape Shape, ColumnName[] Columns)? keyed;

    public LongTableReader(Table table, YamlMap section, Binder binder, DataFiles files)
    {
        this.table = table;
        this.section = section;
        this.binder = binder;
        this.files = files;
        const string Advice = "name the column that tells which scenario a row belongs to";
        id = DataFiles.Column(section["id"] ?? throw section.Error($"'keys' needs an 'id'; {Advice}")).In(table);
        var keys = (section["keys"] as YamlMap)?.Entries ?? [];
        keyColumns = [.. keys.Select(key => DataFiles.Column(key.Key).In(table))];
        if (keyColumns.Contains(id))
            throw section["id"]!.Error("the column of the 'id' cannot be one of the 'keys' too");
        if (section["keys"] is not null && section.KeyOf("vectors") is { } vectors)
            throw vectors.Error("with 'keys' each column is a vector already, so there are no 'vectors'");
    }

    // The sets may be declared anywhere, so they are not looked up until every name is known.
    private (Shape Shape, ColumnName[] Columns) Keyed =>
        keyed ??= section["keys"] is null ? (Shape.Scalar, []) : files.Keyed(section, "the table");

    /// <summary>Whether a column only tells the rows apart, so that its header is no name of the model.</summary>
    public bool IsKey(int column) => keyColumns.Count > 0 && (column == id || keyColumns.Contains(column));

    public Value ValueOf(int column)
    {
        var shape = Keyed.Shape;
        if (shape.Size == 0)
            throw section.Error("a scenario has no rows, since a set of its 'keys' is empty");
        if ((column + 1L) * shape.Size > Limits.Operations)
            throw section.Error($"the columns of a scenario have more than the limit of {Limits.Operations} entries");
        return Value.Over(shape, entry => binder.Graph.Column((column * shape.Size) + entry));
    }

    public ScenarioSource Load(IReadOnlyList<int> leaves, int? weight, List<string> warnings)
    {
        var (shape, keys) = Keyed;
        var fallback = files.Default(section);
        if (!double.IsFinite(fallback ?? 0))
            throw section["default"]!.Error("the 'default' of scenarios must be finite");
        var rows = new LongTable(table, id, shape, [.. keys.Select(key => key.In(table))])
        {
            Weight = weight,
            Default = fallback,
        };
        return rows.Load([.. leaves.Select(leaf => Math.DivRem(leaf, shape.Size))], warnings);
    }
}
