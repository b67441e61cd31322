using CompositeOpt.Formats.Labelled;
using CompositeOpt.Formats.ModelFiles.Formulas;
using CompositeOpt.Formats.ModelFiles.Yaml;
using CompositeOpt.Modeling.Indexing;

namespace CompositeOpt.Formats.ModelFiles;

/// <summary>Reads the entries of <c>sets</c>: lists of labels or of tuples, formulas, and tables.</summary>
internal sealed class SetReader(Binder binder, DataFiles files)
{
    public void Declare(YamlScalar key, YamlItem item)
    {
        var name = Names.Declared(key);
        binder.Names.Add(new(name, "a set", () => binder.ValueOf(Read(name, item))));
    }

    private static string Label(YamlItem item) =>
        item is YamlScalar scalar && LabelText.Tidy(scalar.Text) is { Length: > 0 } label
            ? label
            : throw item.Error("a label must be one piece of text; put quotes round one that holds a colon");

    private static LabelSet Listed(string name, YamlList list, IReadOnlyList<SimpleSet>? components)
    {
        var arity = components?.Count ?? (list.Items is [YamlList first, ..] ? first.Items.Count : 1);
        if (arity is 0 or > TupleSet.MostComponents)
            throw list.Error($"a member of a set must have from 1 to {TupleSet.MostComponents} labels");
        IReadOnlyList<YamlItem> Tuple(YamlItem member) =>
            ((member as YamlList)?.Items ?? [member]) is var labels && labels.Count == arity
                ? labels
                : throw member.Error($"each member of {name} must have {arity} labels");
        var tuples = list.Items.Select(Tuple).ToList();
        IEnumerable<string> Labels(int k) => tuples.Select(tuple => Label(tuple[k]));
        components ??= [.. Enumerable.Range(0, arity).Select(k => new SimpleSet("", [.. Labels(k).Distinct()]))];

        int Position(YamlItem label, int k) => components[k].Find(Label(label)) is >= 0 and var position
            ? position
            : throw label.Error(components[k].Lacks(Label(label)));
        int[] positions = [.. tuples.SelectMany(tuple => tuple.Select(Position))];
        var set = arity == 1 ? components[0].Subset(name, positions) : new TupleSet(name, components, positions);
        return set.FirstRepeated() is >= 0 and var twice
            ? throw list.Items[twice].Error($"{Shape.Quote(set.LabelsOf(twice))} is in {name} twice")
            : set;
    }

    private LabelSet Read(string name, YamlItem item) => item switch
    {
        YamlList list => Listed(name, list, null),
        YamlMap fields when fields["file"] is not null => FromFile(name, fields),
        YamlMap fields => Within(name, fields),
        _ => binder.IndexSet(item, name),
    };

    private LabelSet Within(string name, YamlMap fields)
    {
        fields.Allowing("over", "values", "file");
        if (fields["over"] is null || fields["values"] is not YamlList values)
            throw fields.Error($"the set {name} needs a 'file', or else 'over' and a list of 'values'");
        return Listed(name, values, binder.ShapeOf(fields, name).Components);
    }

    private LabelSet FromFile(string name, YamlMap fields)
    {
        fields.Allowing("file", "column", "keys", "sheet", "decimal");
        if ((fields["column"] is null) == (fields["keys"] is null))
            throw fields.Error($"the set {name} needs either the 'column' of its labels, or the 'keys' of its tuples");
        if (fields["column"] is { } column)
            return SetFile.ReadLabels(name, files.Of(name, fields), DataFiles.Column(column));

        var keys = files.Keys(fields["keys"]!);
        var columns = keys.ConvertAll(key => key.Column);
        var set = SetFile.ReadTuples(name, files.Of(name, fields), columns, keys.ConvertAll(key => key.Set));
        files.Remember(set, columns);
        return set;
    }
}
