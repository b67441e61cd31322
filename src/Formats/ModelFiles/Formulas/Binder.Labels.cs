using CompositeOpt.Formats.ModelFiles.Yaml;
using CompositeOpt.Formats.Text;
using CompositeOpt.Modeling.Expressions;
using CompositeOpt.Modeling.Indexing;
using CompositeOpt.Modeling.Text;

namespace CompositeOpt.Formats.ModelFiles.Formulas;

// Index sets and their labels as values, and what is declared over them.
internal sealed partial class Binder
{
    private readonly Dictionary<LabelSet, Value> setValues = [];
    private readonly Dictionary<(LabelSet, LabelSet), bool> overlaps = [];

    /// <summary>A set, as the vector of its members.</summary>
    public Value ValueOf(LabelSet set)
    {
        if (setValues.TryGetValue(set, out var known))
            return known;
        var members = new Value[set.Count];
        for (var position = 0; position < members.Length; position++)
            members[position] = ValueOf(new Member(set, position));
        setValues[set] = new(members, set: set) { IsSet = true };
        return setValues[set];
    }

    /// <summary>The set that a formula gives: a declared one, the headers of a vector, a range or a list.</summary>
    /// <param name="item">The formula.</param>
    /// <param name="name">The name for a set that is made here; null for its text.</param>
    public LabelSet IndexSet(YamlItem item, string? name = null)
    {
        var syntax = FormulaParser.Parse(item.AsScalar("a set"));
        var value = EvaluateWithLabels(syntax, Scope.Model);
        if (value is { Set: SimpleSet headers, IsOverHeaders: true } && headers.FirstRepeated() is >= 0 and var twice)
            throw syntax.Error($"{syntax.Quoted} has two columns called {Spelling.Quote(headers[twice])}");
        if (value.IsSet || value.IsOverHeaders)
            return name is null ? value.Set! : value.Set!.Subset(name, [.. Enumerable.Range(0, value.Items.Length)]);
        if (!value.IsVector || (syntax is NameSyntax && name is null))
            throw syntax.Error($"{syntax.Quoted} is not a set; give a name from 'sets', or a range such as 1..24");
        return SetOf(name ?? syntax.Extent.Text, value.Items, syntax);
    }

    /// <summary>The sets that <c>over</c> names, or else the numbers that <c>size</c> gives.</summary>
    public Shape ShapeOf(YamlMap fields, string name)
    {
        if (fields["size"] is not null && fields.KeyOf("over") is { } both)
            throw both.Error($"{name} has both 'size' and 'over'; keep one");
        if ((fields["over"] ?? fields["size"]) is not { } item)
            return Shape.Scalar;
        var parts = (item as YamlList)?.Items ?? [item];
        if (parts.Count is 0 or > TupleSet.MostComponents)
            throw item.Error($"{name} must have from 1 to {TupleSet.MostComponents} indices");
        LabelSet Axis(YamlItem part) =>
            fields["over"] is null ? SimpleSet.Numbered(Size(part, name)!.Value) : IndexSet(part);
        return new(parts.Select(Axis), item.Location);
    }

    /// <summary>The expression of each entry of a shape. One in the place of a vector fills all of it.</summary>
    public static Node[] Entries(Value value, Shape shape, YamlItem place, string what)
    {
        var entries = new Node[shape.Size];
        Spread(value, shape, (0, 0), entries, cause => place.Error($"{what} {cause}"));
        return entries;
    }

    /// <summary>Fills the part of a shape's entries that lies from one axis on, at an offset.</summary>
    public static void Spread(
        Value value, Shape shape, (int Axis, int Offset) part, Node[] entries, Func<string, InputException> error)
    {
        var (axis, offset) = part;
        if (axis == shape.Axes.Count)
        {
            entries[offset] = value.Node ?? throw error(TooDeep(value, shape));
            return;
        }

        var set = shape.Axes[axis];
        var items = value.Node is null ? Pairing.Align(value, set) ?? throw error(Misfit(value, set)) : null;
        for (var member = 0; member < set.Count; member++)
            Spread(items?[member] ?? value, shape, (axis + 1, offset + shape.Offset(axis, member)), entries, error);
    }

    /// <summary>The position of a label or a tuple in a set; −1 if it is not there.</summary>
    public static int Find(LabelSet set, Value label)
    {
        if (label.Member is { } member)
            return set.Find(member.Set, member.Position);
        if (label.IsTuple)
            return label.Items.Length == set.Arity ? set.Find(PositionsOf(label.Items, set)) : -1;
        return set is SimpleSet simple && label.Node is { IsConstant: true } ? simple.Find(TextOf(label)) : -1;
    }

    /// <summary>A label, a number or a tuple, as it is written in a result.</summary>
    public static string TextOf(Value label) => label.Member?.Text
        ?? (label.IsTuple ? $"({LabelText.Join(label.Items.Select(TextOf))})" : Show(label.Node!.Value));

    /// <summary>
    /// The position of a label that a filter looks for in a set. Its absence would silently leave terms out, so a label
    /// in quotes must be there, and one from a set that has nothing in common with this one brings a warning.
    /// </summary>
    public int Seek(SimpleSet set, Value label, Syntax written)
    {
        var position = Find(set, label);
        if (position >= 0 || set.Name.Length == 0 || label.Member is not { Set: var home } member)
            return position;
        if (written is LabelSyntax)
            throw written.Error(set.Lacks(member.Text));
        if (overlaps.TryAdd((home, set), true) && !home.Overlaps(set))
            Warn(written, $"{written.Quoted} is of {Pairing.Describe(home)}, so it is never in {set.Title}");
        return position;
    }

    private static void Warn(Syntax syntax, string cause) =>
        syntax.Extent.Source.Source.Warn(syntax.Extent.Location, cause);

    private static int[] PositionsOf(Value[] labels, LabelSet set) =>
        [.. labels.Select((label, k) => Find(set.Components[k], label))];

    private static string TooDeep(Value value, Shape shape) => shape.Axes.Count switch
    {
        0 => $"is a list of {value.Items.Length}, but there is no 'size' or 'over'",
        1 => "must be a number or a list of numbers, not a list of lists",
        var count => $"has more than {count} indices",
    };

    private static string Misfit(Value value, LabelSet set) => (value.Set, set) switch
    {
        (_, SimpleSet { IsNumbered: true }) => $"is a list of {value.Items.Length}, but must have size {set.Count}",
        ({ } other, _) => $"is over {Pairing.Describe(other)} and not {set.Title}: {other.Difference(set)}",
        _ when value.Items.Length != set.Count => $"is a list of {value.Items.Length}, but {set.Title} has {set.Count}",
        _ => $"has indices from {value.First}, which are not the labels of {set.Title}",
    };

    private static InputException NotNumber(Syntax syntax, Value value, Scope scope) => syntax.Error(syntax switch
    {
        LabelSyntax => $"{syntax.Quoted} is a label, which can only be an index or be compared; " +
            "a column's name goes in backticks",
        TupleSyntax { Items: [NumberSyntax, NumberSyntax, ..] } =>
            $"{syntax.Quoted} is a tuple; {DecimalCommas.Advice}",
        _ when value.IsVector => $"{syntax.Quoted} holds labels, not numbers; run over them with 'for'",
        _ => $"{syntax.Quoted} is a label, not a number{scope.Where}",
    });

    private Value ValueOf(Member member)
    {
        var (set, position) = member;
        if (set is not SimpleSet simple)
        {
            Value Label(SimpleSet component, int k) => ValueOf(component).Items[set.PositionIn(position, k)];
            return Value.Tuple([.. set.Components.Select(Label)], member);
        }

        return LabelText.Number(simple[position]) is { } number
            ? new(Graph.Constant(number)) { Member = member }
            : Value.Text(member);
    }

    private Value Tuple(TupleSyntax tuple, Scope scope) =>
        Value.Tuple([.. tuple.Items.SelectMany(item => Label(item, scope).Labels)]);

    /// <summary>A formula that must be one label, one constant or a tuple.</summary>
    private Value Label(Syntax syntax, Scope scope)
    {
        var value = EvaluateWithLabels(syntax, scope);
        if (value.IsVector)
            throw syntax.Error($"{syntax.Quoted} must be one label or number, but is a vector");
        if (value is { Member: null, Node: { } node })
            RequireConstant(node, syntax, "a label");
        return value;
    }

    /// <summary>The set of some labels, whole numbers or tuples. A tuple's labels keep their own sets.</summary>
    private static LabelSet SetOf(string name, Value[] members, Syntax syntax)
    {
        static bool IsLabel(Value value) => value is { IsTuple: false, Member: not null }
            || (value.Node is { IsConstant: true } number && LabelText.Number(Show(number.Value)) is not null);
        var tuples = Array.ConvertAll(members, member => member.Labels);
        var arity = tuples.FirstOrDefault()?.Length ?? 1;
        if (arity > TupleSet.MostComponents || !tuples.All(tuple => tuple.Length == arity && tuple.All(IsLabel)))
            throw syntax.Error("a set must hold labels or whole numbers, or tuples of them that have one length");
        if (arity == 1)
            return Distinct(new SimpleSet(name, Array.ConvertAll(members, TextOf)), syntax.Extent.Location);

        List<LabelSet?> Homes(int k) => [.. tuples.Select(tuple => tuple[k].Member?.Set).Distinct()];
        SimpleSet Component(int k) => Homes(k) is [SimpleSet home]
            ? home
            : new SimpleSet("", [.. tuples.Select(tuple => TextOf(tuple[k])).Distinct()]);
        SimpleSet[] components = [.. Enumerable.Range(0, arity).Select(Component)];
        var positions = tuples.SelectMany(tuple => tuple.Select((label, k) => Find(components[k], label)));
        return Distinct(new TupleSet(name, components, [.. positions]), syntax.Extent.Location);
    }

    private static LabelSet Distinct(LabelSet set, SourceLocation place) => set.FirstRepeated() is >= 0 and var twice
        ? throw new InputException($"{Shape.Quote(set.LabelsOf(twice))} is in the set twice", place)
        : set;
}
