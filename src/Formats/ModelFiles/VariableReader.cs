using CompositeOpt.Formats.ModelFiles.Formulas;
using CompositeOpt.Formats.ModelFiles.Hints;
using CompositeOpt.Formats.ModelFiles.Yaml;
using CompositeOpt.Modeling.Expressions;
using CompositeOpt.Modeling.Indexing;
using CompositeOpt.Modeling.Problems;
using CompositeOpt.Modeling.Text;

namespace CompositeOpt.Formats.ModelFiles;

/// <summary>
/// Reads the <c>variables</c> sections of one kind. Entries are numbered as they are first used, since a size may be
/// any formula; <see cref="Positions"/> gives the numbers that they have in the model.
/// </summary>
internal sealed class VariableReader(Binder binder, Leaf kind)
{
    private static readonly string[] Types = ["continuous", "integer", "binary"];

    private static readonly Hint[] TypeHints =
    [
        new("bool boolean bin b", "write 'binary'"),
        new("int i whole discrete general", "write 'integer'"),
        new("real float double c", "write 'continuous', or leave 'type' out"),
    ];

    private readonly Dictionary<Meaning, Numbered> read = new(ReferenceEqualityComparer.Instance);
    private readonly List<Meaning> owners = [];
    private int entries;

    public List<Meaning> Declare(YamlMap program, string? stage)
    {
        var section = program["variables"]?.AsMap("'variables'");
        if (section is not { Entries.Count: > 0 })
        {
            var place = program.KeyOf("variables") ?? (YamlItem)program;
            throw place.Error("there are no 'variables'; declare one as in 'x: {lower: 0}'");
        }

        return [.. section.Entries.Select(entry => Declare(entry.Key, entry.Value, stage))];
    }

    public List<Variable> Variables(List<Meaning> declared) => declared.ConvertAll(meaning => Of(meaning).Variable);

    /// <summary>For each leaf of these variables, its position among their entries.</summary>
    public Dictionary<int, int> Positions(List<Meaning> declared) => declared.Select(Of)
        .SelectMany(entry => Enumerable.Range(entry.FirstLeaf, entry.Variable.Size)).Index()
        .ToDictionary(leaf => leaf.Item, leaf => leaf.Index);

    /// <summary>The variable that a leaf belongs to.</summary>
    public Meaning Owner(int leaf) => owners[leaf];

    private Numbered Of(Meaning meaning)
    {
        binder.Names.ValueOf(meaning, null);
        return read[meaning];
    }

    private Meaning Declare(YamlScalar key, YamlItem item, string? stage)
    {
        var name = Names.Declared(key);
        var fields = item.AsMap($"the variable {name}").Allowing("size", "over", "type", "lower", "upper", "start");
        Meaning? meaning = null;
        Value Compute()
        {
            var shape = binder.ShapeOf(fields, name);
            if (shape.Size == 0)
                throw key.Error($"{name} has no entries, since it is over an empty set");
            if (shape.Size > Limits.VectorSize)
                throw TooMany(key);
            var variable = Read(name, fields, shape, stage);
            var first = entries;
            read[meaning!] = new(variable, first);
            entries += variable.Size;
            if (entries > Limits.VectorSize)
                throw TooMany(key);
            owners.AddRange(Enumerable.Repeat(meaning!, variable.Size));
            return Value.Over(shape, entry => binder.Graph.Leaf(kind, first + entry));
        }

        meaning = new(name, stage is null ? "a variable" : $"a variable of {stage}", Compute, stage);
        return binder.Names.Add(meaning);
    }

    private static InputException TooMany(YamlScalar key) =>
        key.Error($"the variables have more than the limit of {Limits.VectorSize} entries");

    private Variable Read(string name, YamlMap fields, Shape shape, string? stage)
    {
        Value Constants(YamlItem field, string key, string what) => (stage, key) switch
        {
            ({ }, "lower") => StageBounds.ConstantPart(field, what, stage, double.NegativeInfinity, binder),
            ({ }, "upper") => StageBounds.ConstantPart(field, what, stage, double.PositiveInfinity, binder),
            _ => binder.Constants(field, what),
        };
        double[]? Field(string key)
        {
            var what = $"'{key}' of {name}";
            var field = fields[key];
            return field is { IsEmpty: false } ? Numbers(Constants(field, key, what), field, what, shape) : null;
        }

        var lower = Field("lower") ?? [.. Enumerable.Repeat(double.NegativeInfinity, shape.Size)];
        var upper = Field("upper") ?? [.. Enumerable.Repeat(double.PositiveInfinity, shape.Size)];
        var type = TypeOf(fields, name);
        for (var i = 0; i < lower.Length; i++)
        {
            if (type == "binary")
                (lower[i], upper[i]) = (Math.Max(lower[i], 0), Math.Min(upper[i], 1));
            if (lower[i] > upper[i] || double.IsPositiveInfinity(lower[i]) || double.IsNegativeInfinity(upper[i]))
            {
                var place = (fields["lower"] ?? fields["upper"])!;
                var entry = shape.NameOf(name, i);
                var bounds = $"the lower bound {Binder.Show(lower[i])} and the upper bound {Binder.Show(upper[i])}";
                throw place.Error($"the bounds of {entry} cross: nothing lies between {bounds}");
            }
        }

        var isInteger = type != "continuous";
        var start = Field("start") ?? [.. lower.Zip(upper, Variable.DefaultStart)];
        return Array.TrueForAll(start, double.IsFinite)
            ? new Variable(name, shape.Axes.Count > 0, lower, upper, start) { IsInteger = isInteger }.Over(shape)
            : throw fields["start"]!.Error($"the start of {name} must be finite");
    }

    private static string TypeOf(YamlMap fields, string name)
    {
        if (fields["type"] is not { IsEmpty: false } field)
            return "continuous";
        var type = field.AsScalar($"'type' of {name}").Text.Trim();
        if (Types.Contains(type))
            return type;
        var hint = Hint.Among(TypeHints, type) ?? Spelling.SuggestOrList(type, Types);
        throw field.Error($"{Spelling.Quote(type)} is not a type of variable{hint}");
    }

    private static double[] Numbers(Value value, YamlItem field, string what, Shape shape) =>
        Array.ConvertAll(Binder.Entries(value, shape, field, what), entry => entry.Value);

    /// <summary>A variable, and the first of the consecutive leaves that stand for its entries.</summary>
    private sealed record Numbered(Variable Variable, int FirstLeaf);
}
