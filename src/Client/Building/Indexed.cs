using System.Collections;
using CompositeOpt.Modeling.Indexing;
using CompositeOpt.Modeling.Problems;

namespace CompositeOpt;

/// <summary>
/// Expressions over index sets: variables, parameters, data, or formulas of them. Operators work entry by entry and
/// pair equal labels. A number or an expression converts to one, and goes with every entry.
/// </summary>
public sealed class Indexed : IEnumerable<Expr>
{
    private readonly Expr[] entries;

    internal Indexed(Shape shape, IEnumerable<Expr> entries)
    {
        Shape = shape;
        this.entries = [.. entries];
    }

    internal Shape Shape { get; }

    /// <summary>The entry with these labels.</summary>
    /// <param name="labels">A label for each index. A tuple gives several.</param>
    public Expr this[params IReadOnlyList<IndexLabel> labels]
    {
        get
        {
            var positions = IndexSet.PositionsIn(Shape, labels);
            var entry = Shape.Find(positions);
            return entry >= 0 ? entries[entry] : throw new InputException(Shape.Lacks(positions));
        }
    }

    /// <summary>One number for every entry.</summary>
    public static implicit operator Indexed(double value) => new(Shape.Scalar, [value]);

    /// <summary>One expression for every entry.</summary>
    public static implicit operator Indexed(Expr value) => new(Shape.Scalar, [value]);

    /// <summary>The sums.</summary>
    public static Indexed operator +(Indexed left, Indexed right) => Combine(left, right, (a, b) => a + b);

    /// <summary>The differences.</summary>
    public static Indexed operator -(Indexed left, Indexed right) => Combine(left, right, (a, b) => a - b);

    /// <summary>The products.</summary>
    public static Indexed operator *(Indexed left, Indexed right) => Combine(left, right, (a, b) => a * b);

    /// <summary>The quotients.</summary>
    public static Indexed operator /(Indexed left, Indexed right) => Combine(left, right, (a, b) => a / b);

    /// <summary>The negatives.</summary>
    public static Indexed operator -(Indexed value) => value.Map(entry => -entry);

    /// <summary>The constraint that each entry of one side is at most that of the other.</summary>
    public static Condition operator <=(Indexed left, Indexed right) => Compare(left, Relation.AtMost, right);

    /// <summary>The constraint that each entry of one side is at least that of the other.</summary>
    public static Condition operator >=(Indexed left, Indexed right) => Compare(left, Relation.AtLeast, right);

    /// <summary>An expression for each combination of the members of some sets, as <c>define</c> gives.</summary>
    /// <param name="over">The sets.</param>
    /// <param name="entry">Gives the entry for a label, or with several indices for a tuple.</param>
    public static Indexed Of(IReadOnlyList<IndexSet> over, Func<IndexLabel, Expr> entry)
    {
        var shape = IndexSet.ShapeOf(over);
        return new(shape, Enumerable.Range(0, shape.Size).Select(i => entry(new IndexLabel(shape.LabelsOf(i)))));
    }

    /// <summary>The constraint that each entry equals that of the other side.</summary>
    /// <param name="other">The other side.</param>
    public Condition EqualTo(Indexed other) => Compare(this, Relation.Equal, other);

    /// <summary>A function of each entry, as in <c>shortfall.Map(Pos)</c>.</summary>
    /// <param name="function">The function.</param>
    public Indexed Map(Func<Expr, Expr> function) => new(Shape, entries.Select(function));

    /// <summary>
    /// The entries that have some labels, over the other indices: <c>sent.Slice(depot)</c>, or
    /// <c>sent.Slice(null, town)</c>. Over a set of tuples it costs only what those entries cost.
    /// </summary>
    /// <param name="labels">For each of the first indices, a label, or null to keep the index.</param>
    public Indexed Slice(params IReadOnlyList<IndexLabel?> labels)
    {
        var parts = labels.SelectMany(label => label?.Parts ?? new string?[1]).ToList();
        var components = Shape.Components;
        if (parts.Count > components.Count)
            throw new InputException($"there are {components.Count} indices, but {parts.Count} labels");
        int Position(SimpleSet set, int k) =>
            parts.ElementAtOrDefault(k) is { } label ? IndexSet.PositionIn(set, label) : LabelSet.Any;
        var (shape, chosen) = Shape.Slice([.. components.Select(Position)]);
        return new(shape, chosen.Select(entry => entries[entry]));
    }

    /// <summary>The matrix product, a model file's <c>@</c>: a sum over the last index and the other's first.</summary>
    /// <param name="other">The right side.</param>
    public Indexed Times(Indexed other)
    {
        var (left, right) = (Shape.Axes, other.Shape.Axes);
        if (left.Count == 0 || right.Count == 0)
            throw new InputException("a matrix product needs an index on each side");
        var places = Paired(left[^1], right[0]);
        var shape = new Shape(left.SkipLast(1).Concat(right.Skip(1)));
        var width = new Shape(right.Skip(1)).Size;
        Expr Entry(int entry)
        {
            var (row, column) = Math.DivRem(entry, width);
            Expr Term(int place, int member) => entries[(row * places.Length) + left[^1].Rank(member)]
                * other.entries[other.Shape.Offset(0, place) + column];
            return Functions.Sum(places.Select(Term));
        }

        return new(shape, Enumerable.Range(0, shape.Size).Select(Entry));
    }

    /// <summary>The number in an entry of a parameter, for a condition in your own code.</summary>
    /// <param name="labels">A label for each index.</param>
    public double NumberAt(params IReadOnlyList<IndexLabel> labels) =>
        this[labels].AsNumber() ?? throw new InputException("this entry is not a constant");

    /// <summary>The entries, with the last index running fastest.</summary>
    public IEnumerator<Expr> GetEnumerator() => entries.AsEnumerable().GetEnumerator();

    IEnumerator IEnumerable.GetEnumerator() => GetEnumerator();

    /// <summary>Its expression for each entry of a shape whose first sets are its own.</summary>
    internal Expr[] SpreadOver(Shape shape)
    {
        if (Shape.Axes.Count > shape.Axes.Count)
            throw new InputException($"there are {Shape.Axes.Count} sets where {shape.Axes.Count} are expected");
        int[][] places = [.. Shape.Axes.Select((own, axis) => Paired(shape.Axes[axis], own))];
        var spread = new Expr[shape.Size];
        for (var entry = 0; entry < spread.Length; entry++)
        {
            var own = 0;
            for (var axis = 0; axis < places.Length; axis++)
                own += Shape.Offset(axis, places[axis][shape.MemberOf(entry, axis)]);
            spread[entry] = entries[own];
        }

        return spread;
    }

    private static int[] Paired(LabelSet set, LabelSet other) => set.Pairing(other)
        ?? throw new InputException($"{set.Title} and {other.Title} are different sets: {set.Difference(other)}");

    private static Shape Wider(Indexed left, Indexed right) =>
        left.Shape.Axes.Count >= right.Shape.Axes.Count ? left.Shape : right.Shape;

    private static Indexed Combine(Indexed left, Indexed right, Func<Expr, Expr, Expr> operation)
    {
        var shape = Wider(left, right);
        return new(shape, left.SpreadOver(shape).Zip(right.SpreadOver(shape), operation));
    }

    private static Condition Compare(Indexed left, Relation relation, Indexed right)
    {
        var shape = Wider(left, right);
        return new(left.SpreadOver(shape), relation, right.SpreadOver(shape), shape);
    }
}
