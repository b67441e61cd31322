using System.Collections;
using CompositeOpt.Modeling.Indexing;
using CompositeOpt.Modeling.Text;

namespace CompositeOpt;

/// <summary>
/// An entry of a model file's <c>sets</c>: some labels in order, or some tuples of the labels of other sets. Use it
/// from one thread.
/// </summary>
public sealed class IndexSet : IReadOnlyCollection<IndexLabel>
{
    internal IndexSet(LabelSet members) => Members = members;

    /// <summary>Its name, which heads its column in a table of the decision.</summary>
    public string Name => Members.Name;

    /// <summary>The number of its members.</summary>
    public int Count => Members.Count;

    internal LabelSet Members { get; }

    /// <summary>A set of labels.</summary>
    public static IndexSet Of(string name, params IEnumerable<string> labels) =>
        Distinct(new SimpleSet(name, [.. labels.Select(LabelText.Tidy)]));

    /// <summary>The whole numbers from the first to the last.</summary>
    public static IndexSet Range(string name, int first, int last) =>
        Of(name, Enumerable.Range(first, Math.Max(last - first + 1, 0)).Select(number => LabelText.Of(number)));

    /// <summary>Some combinations of the members of other sets.</summary>
    /// <param name="name">Its name.</param>
    /// <param name="over">The sets.</param>
    /// <param name="members">For each member, a label of each set; null for every combination.</param>
    public static IndexSet Tuples(
        string name, IReadOnlyList<IndexSet> over, IEnumerable<IReadOnlyList<IndexLabel>>? members = null)
    {
        var shape = ShapeOf(over);
        if (shape.Components.Count is < 2 or > TupleSet.MostComponents)
            throw new InputException($"a tuple must have from 2 to {TupleSet.MostComponents} labels");
        members ??= Enumerable.Range(0, shape.Size).Select(entry => new[] { new IndexLabel(shape.LabelsOf(entry)) });
        var positions = members.SelectMany(labels => PositionsIn(shape, labels));
        return Distinct(new TupleSet(name, shape.Components, [.. positions]));
    }

    /// <summary>Whether it has the member with these labels.</summary>
    /// <param name="labels">A label for each index.</param>
    public bool Contains(params IReadOnlyList<IndexLabel> labels)
    {
        var parts = Parts(labels, Members.Arity);
        return Members.Find([.. parts.Select((label, k) => Members.Components[k].Find(label))]) >= 0;
    }

    /// <inheritdoc/>
    public IEnumerator<IndexLabel> GetEnumerator() =>
        Enumerable.Range(0, Count).Select(member => new IndexLabel(Members.LabelsOf(member))).GetEnumerator();

    IEnumerator IEnumerable.GetEnumerator() => GetEnumerator();

    internal static Shape ShapeOf(IEnumerable<IndexSet> sets) => new(sets.Select(set => set.Members));

    /// <summary>The position of each label in its component of a shape.</summary>
    internal static int[] PositionsIn(Shape shape, IEnumerable<IndexLabel> labels) =>
        [.. Parts(labels, shape.Components.Count).Select((label, k) => PositionIn(shape.Components[k], label))];

    internal static int PositionIn(SimpleSet set, string label) =>
        set.Find(label) is >= 0 and var position ? position : throw new InputException(set.Lacks(label));

    private static string[] Parts(IEnumerable<IndexLabel> labels, int count)
    {
        string[] parts = [.. labels.SelectMany(label => label.Parts)];
        return parts.Length == count
            ? parts
            : throw new InputException($"there must be {count} labels, but they are {Shape.Quote(parts)}");
    }

    private static IndexSet Distinct(LabelSet set) => set.FirstRepeated() is >= 0 and var twice
        ? throw new InputException($"{Shape.Quote(set.LabelsOf(twice))} is in {Spelling.Quote(set.Name)} twice")
        : new(set);
}
