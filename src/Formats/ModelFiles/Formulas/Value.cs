using CompositeOpt.Modeling.Expressions;
using CompositeOpt.Modeling.Indexing;

namespace CompositeOpt.Formats.ModelFiles.Formulas;

/// <summary>A member of a set.</summary>
internal sealed record Member(LabelSet Set, int Position)
{
    public string Text => Set.Arity == 1 ? Set.LabelIn(Position, 0) : $"({Set.TextOf(Position)})";
}

/// <summary>
/// What a formula stands for: one expression, or a vector of values, which may be vectors of different lengths. As an
/// index or in a filter it may also be a label, or a tuple of labels.
/// </summary>
internal sealed class Value
{
    private readonly Graph? graph;
    private Value[]? items;

    public Value(Node node)
    {
        Node = node;
        items = [];
        Size = 1;
    }

    public Value(Value[] items, int first = 1, LabelSet? set = null)
    {
        this.items = items;
        First = first;
        Set = set;
        foreach (var item in items)
        {
            Size += Math.Max(item.Size, 1);
            Height = Math.Max(Height, item.Height);
            HasText |= item.HasText;
        }

        Height++;
    }

    /// <summary>A row of a large matrix, whose entries become nodes only if they are asked for.</summary>
    public Value(double[] numbers, Graph graph, LabelSet? set = null)
    {
        this.graph = graph;
        Numbers = numbers;
        First = 1;
        Set = set;
        Size = numbers.Length;
        Height = 1;
    }

    /// <summary>Null for a vector, and for a label that is not a number.</summary>
    public Node? Node { get; }

    public Value[] Items => items ??= ItemsOfNumbers();

    /// <summary>The entries, if this is a row of a large matrix.</summary>
    public double[]? Numbers { get; }

    /// <summary>The number of items.</summary>
    public int Length => Numbers?.Length ?? Items.Length;

    /// <summary>The index of the first item.</summary>
    public int First { get; }

    /// <summary>The set that has a member for each item; null if they are only numbered.</summary>
    public LabelSet? Set { get; }

    /// <summary>
    /// Whether that set is only the headers of a vector of columns. Such a vector is numbered from 1 as well, and is
    /// paired by position with one whose labels are quite different.
    /// </summary>
    public bool IsOverHeaders { get; init; }

    /// <summary>Whether its items are the members of its set themselves.</summary>
    public bool IsSet { get; init; }

    /// <summary>The member of a set that it is, if any.</summary>
    public Member? Member { get; init; }

    /// <summary>Whether its items are the labels of one tuple.</summary>
    public bool IsTuple { get; private init; }

    /// <summary>Whether it is or holds a tuple, or a label that is not a number, and so has no arithmetic.</summary>
    public bool HasText { get; private init; }

    /// <summary>Whether it has items that a loop can run over or an index can pick.</summary>
    public bool IsVector => Node is null && !IsTuple && Member is null;

    /// <summary>The labels of a tuple, or else the value alone.</summary>
    public Value[] Labels => IsTuple ? Items : [this];

    /// <summary>The set that the model put it over, if any.</summary>
    public LabelSet? DeclaredSet => IsOverHeaders ? null : Set;

    /// <summary>The number of expressions in it, at every depth.</summary>
    public long Size { get; }

    /// <summary>How many indices it takes to reach the deepest expression.</summary>
    public int Height { get; }

    public static Value Vector(IEnumerable<Node> entries) => new([.. entries.Select(entry => new Value(entry))]);

    /// <summary>A label that is not a number.</summary>
    public static Value Text(Member member) => new([]) { Member = member, HasText = true };

    public static Value Tuple(Value[] labels, Member? member = null) =>
        new(labels) { Member = member, IsTuple = true, HasText = true };

    /// <summary>The value of a shape whose entries have the given expressions.</summary>
    public static Value Over(Shape shape, Func<int, Node> entry) =>
        Nest(shape, shape.Axes.Count, offset => new(entry(offset)));

    /// <summary>The value of a shape whose last set is simple, with its rows kept as numbers.</summary>
    public static Value Packed(Shape shape, double[] numbers, Graph graph)
    {
        var last = shape.Axes[^1];
        Value Row(int offset) => new(numbers[offset..(offset + last.Count)], graph, UnlessNumbered(last));
        return Nest(shape, shape.Axes.Count - 1, Row);
    }

    /// <summary>A vector of other items, with the same indices.</summary>
    public Value With(Value[] items) => new(items, First, Set) { IsOverHeaders = IsOverHeaders };

    /// <summary>An item's index, as a message shows it.</summary>
    public string IndexOf(int item) => DeclaredSet?.TextOf(item) ?? LabelText.Of(First + item);

    public IEnumerable<Node> Flatten() => Node is null ? Items.SelectMany(item => item.Flatten()) : [Node];

    /// <summary>The indices of each expression, in the order of <see cref="Flatten"/>.</summary>
    public IEnumerable<string> Indices() => Items.SelectMany((item, i) =>
        item.Node is null ? item.Indices().Select(rest => $"{IndexOf(i)}, {rest}") : [IndexOf(i)]);

    /// <summary>Whether it is over a declared set, at any depth of its first items.</summary>
    public bool IsLabelled() => DeclaredSet is not null || (Items is [var item, ..] && item.IsLabelled());

    private static LabelSet? UnlessNumbered(LabelSet set) => set is SimpleSet { IsNumbered: true } ? null : set;

    /// <summary>Vectors over a shape's first axes, of the parts whose entries start at each offset.</summary>
    private static Value Nest(Shape shape, int axes, Func<int, Value> part, int axis = 0, int offset = 0)
    {
        if (axis == axes)
            return part(offset);
        var set = shape.Axes[axis];
        var items = new Value[set.Count];
        for (var member = 0; member < items.Length; member++)
            items[member] = Nest(shape, axes, part, axis + 1, offset + shape.Offset(axis, member));
        return new(items, set: UnlessNumbered(set));
    }

    private Value[] ItemsOfNumbers() => Array.ConvertAll(Numbers!, number => new Value(graph!.Constant(number)));
}
