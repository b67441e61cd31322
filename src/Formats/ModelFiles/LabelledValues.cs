using CompositeOpt.Formats.ModelFiles.Formulas;
using CompositeOpt.Formats.ModelFiles.Yaml;
using CompositeOpt.Modeling.Expressions;
using CompositeOpt.Modeling.Indexing;

namespace CompositeOpt.Formats.ModelFiles;

/// <summary>Reads the <c>values</c> of a parameter. For each index they are a map by label, or a list.</summary>
/// <param name="binder">The binder.</param>
/// <param name="shape">The parameter's sets.</param>
/// <param name="what">What messages call it.</param>
internal sealed class LabelledValues(Binder binder, Shape shape, string what)
{
    private readonly Node[] entries = new Node[shape.Size];

    /// <param name="values">The values.</param>
    /// <param name="fallback">The value of an entry that is left out; null if that is an error.</param>
    public Value Read(YamlItem values, double? fallback)
    {
        Fill(values, 0, 0);
        InputException Missing(int entry) =>
            values.Error($"{what} has no value for {Shape.Quote(shape.LabelsOf(entry))}; add it, or give a 'default'");
        return Value.Over(shape, entry => entries[entry] ?? binder.Graph.Constant(fallback ?? throw Missing(entry)));
    }

    private void Fill(YamlItem item, int axis, int offset)
    {
        var set = shape.Axes.ElementAtOrDefault(axis);
        if (set is not null && item is YamlMap map)
        {
            FillByLabel(map, axis, offset, []);
        }
        else if (item is YamlList list && list.Items.Count == set?.Count)
        {
            for (var member = 0; member < set.Count; member++)
                Fill(list.Items[member], axis + 1, offset + shape.Offset(axis, member));
        }
        else
        {
            var value = binder.Constants(item, what);
            Binder.Spread(value, shape, (axis, offset), entries, cause => item.Error($"{what} {cause}"));
        }
    }

    /// <summary>A set of tuples has a level for each component, and <paramref name="outer"/> are those above.</summary>
    private void FillByLabel(YamlMap map, int axis, int offset, int[] outer)
    {
        var set = shape.Axes[axis];
        var component = set.Components[outer.Length];
        var lines = new Dictionary<int, int>();
        foreach (var (key, item) in map.Entries)
        {
            var position = component.Find(key.Text);
            if (position < 0)
                throw key.Error(component.Lacks(key.Text));
            if (!lines.TryAdd(position, key.Location.Line))
                throw key.Error($"{Shape.Quote([key.Text])} is repeated; it is also on line {lines[position]}");

            int[] positions = [.. outer, position];
            if (positions.Length < set.Arity)
                FillByLabel(item.AsMap($"{what}, whose members are tuples,"), axis, offset, positions);
            else if (set.Find(positions) is >= 0 and var member)
                Fill(item, axis + 1, offset + shape.Offset(axis, member));
            else
                throw key.Error(new Shape([set]).Lacks(positions));
        }
    }
}
