using CompositeOpt.Modeling.Text;

namespace CompositeOpt.Modeling.Indexing;

/// <summary>
/// The entries of something that is over several sets, or over none. They are numbered with the last index running
/// fastest, within a set of tuples too, so that a result can nest them by label without changing their order.
/// </summary>
internal sealed class Shape
{
    /// <summary>The most entries. So many numbers take 400 MB, and no model could use them all.</summary>
    public const int MostEntries = 50_000_000;

    private readonly LabelSet[] axes;
    private readonly int[] strides;

    public Shape(IEnumerable<LabelSet> sets, SourceLocation? place = null)
    {
        axes = [.. sets];
        Components = [.. axes.SelectMany(axis => axis.Components)];
        if (axes.Aggregate(1.0, (size, axis) => size * Math.Max(axis.Count, 1)) > MostEntries)
            throw new InputException($"these sets have more than the limit of {MostEntries} combinations", place);
        strides = new int[axes.Length];
        Size = 1;
        for (var axis = axes.Length - 1; axis >= 0; axis--)
        {
            strides[axis] = Size;
            Size *= axes[axis].Count;
        }
    }

    /// <summary>The shape of one number.</summary>
    public static Shape Scalar { get; } = new([]);

    public IReadOnlyList<LabelSet> Axes => axes;

    /// <summary>The set of each index, with a set of tuples taken apart.</summary>
    public IReadOnlyList<SimpleSet> Components { get; }

    public int Size { get; }

    /// <summary>Whether it has no labels but numbers from 1, as a <c>size</c> gives.</summary>
    public bool IsNumbered => Array.TrueForAll(axes, axis => axis is SimpleSet { IsNumbered: true });

    /// <summary>What a member of one axis adds to the number of an entry.</summary>
    public int Offset(int axis, int member) => axes[axis].Rank(member) * strides[axis];

    /// <summary>The member of one axis that an entry belongs to.</summary>
    public int MemberOf(int entry, int axis) => axes[axis].WithRank(entry / strides[axis] % axes[axis].Count);

    /// <summary>The entry with these positions in the components; −1 if a set of tuples lacks them.</summary>
    public int Find(ReadOnlySpan<int> positions)
    {
        var entry = 0;
        for (var axis = 0; axis < axes.Length; axis++)
        {
            var arity = axes[axis].Arity;
            var member = axes[axis].Find(positions[..arity]);
            if (member < 0)
                return -1;
            entry += Offset(axis, member);
            positions = positions[arity..];
        }

        return entry;
    }

    /// <summary>What a message says of positions that <see cref="Find"/> did not find.</summary>
    public string Lacks(ReadOnlySpan<int> positions)
    {
        foreach (var axis in axes)
        {
            var own = positions[..axis.Arity].ToArray();
            if (axis.Find(own) < 0)
                return $"{Quote(own.Select((position, k) => axis.Components[k][position]))} is not in {axis.Title}";
            positions = positions[axis.Arity..];
        }

        throw new ArgumentException("The entry exists.", nameof(positions));
    }

    /// <summary>The entries that fit a pattern of positions, in order, and the shape that is left of them.</summary>
    /// <param name="pattern">For each component, a position, or <see cref="LabelSet.Any"/> to keep it.</param>
    public (Shape Shape, int[] Entries) Slice(ReadOnlySpan<int> pattern)
    {
        List<LabelSet> left = [];
        int[] entries = [0];
        foreach (var (axis, set) in axes.Index())
        {
            var own = pattern[..set.Arity].ToArray();
            pattern = pattern[set.Arity..];
            List<int> kept = [.. Enumerable.Range(0, own.Length).Where(k => own[k] == LabelSet.Any)];
            List<int> members = [.. set.Matching(own).OrderBy(set.Rank)];
            if (kept.Count == 0 && members.Count == 0)
                throw new InputException(new Shape([set]).Lacks(own));
            if (kept.Count > 0)
                left.Add(kept.Count == set.Arity ? set : ((TupleSet)set).Project("", members, kept));
            entries = [.. entries.SelectMany(entry => members.Select(member => entry + Offset(axis, member)))];
        }

        return (new(left), entries);
    }

    public string[] LabelsOf(int entry) => [.. axes.SelectMany((axis, k) => axis.LabelsOf(MemberOf(entry, k)))];

    /// <summary>An entry of something, as in <c>sent[North, Ashby]</c>.</summary>
    public string NameOf(string name, int entry) =>
        axes.Length == 0 ? name : $"{name}[{LabelText.Join(LabelsOf(entry))}]";

    /// <summary>The labels of an entry, as a message shows them.</summary>
    public static string Quote(IEnumerable<string> labels) => labels.Select(Spelling.Quote).ToList() switch
    {
        [var only] => only,
        var several => $"({LabelText.Join(several)})",
    };
}
