using CompositeOpt.Modeling.Text;

namespace CompositeOpt.Modeling.Indexing;

/// <summary>
/// An index set. Its members are numbered from 0 in the order given, and each has one label in each of its
/// <see cref="Components"/>. A set is used by one thread, while a model is put together.
/// </summary>
internal abstract class LabelSet(string name, int count)
{
    /// <summary>In a pattern, stands for every label of a component.</summary>
    public const int Any = -2;

    private Dictionary<LabelSet, int[]?>? pairings;

    /// <summary>Its name; empty for a set that nobody declared.</summary>
    public string Name => name;

    public int Count => count;

    /// <summary>The set of each index. A simple set is its own only component.</summary>
    public abstract IReadOnlyList<SimpleSet> Components { get; }

    public int Arity => Components.Count;

    /// <summary>The set, as a message names it.</summary>
    public string Title => name.Length > 0 ? Spelling.Quote(name) : "the set";

    /// <summary>The position of a member's label in one component.</summary>
    public abstract int PositionIn(int member, int component);

    /// <summary>The member with these positions in the components; −1 if there is none.</summary>
    public abstract int Find(ReadOnlySpan<int> positions);

    /// <summary>The members, in order, that have these positions wherever they are not <see cref="Any"/>.</summary>
    public abstract ArraySegment<int> Matching(ReadOnlySpan<int> pattern);

    /// <summary>The first member that repeats an earlier one; −1 if there is none.</summary>
    public abstract int FirstRepeated();

    /// <summary>The set of some members, in the order given.</summary>
    public abstract LabelSet Subset(string subsetName, IReadOnlyList<int> members);

    /// <summary>A member's place once all are sorted by their first component, then their second, and so on.</summary>
    public virtual int Rank(int member) => member;

    /// <summary>The inverse of <see cref="Rank"/>.</summary>
    public virtual int WithRank(int rank) => rank;

    public string LabelIn(int member, int component) => Components[component][PositionIn(member, component)];

    public IEnumerable<string> LabelsOf(int member) => Enumerable.Range(0, Arity).Select(k => LabelIn(member, k));

    public string TextOf(int member) => LabelText.Join(LabelsOf(member));

    /// <summary>The member with the labels of another set's member; −1 if there is none.</summary>
    public int Find(LabelSet other, int member)
    {
        if (other == this)
            return member;
        if (other.Arity != Arity)
            return -1;
        Span<int> positions = stackalloc int[Arity];
        for (var k = 0; k < Arity; k++)
        {
            var isShared = Components[k] == other.Components[k];
            positions[k] = isShared ? other.PositionIn(member, k) : Components[k].Find(other.LabelIn(member, k));
        }

        return Find(positions);
    }

    /// <summary>Where another set has each member of this one; null unless the two have the same members.</summary>
    public int[]? Pairing(LabelSet other)
    {
        if (other.Count != Count)
            return null;
        pairings ??= [];
        if (pairings.TryGetValue(other, out var known))
            return known;
        int[] places = [.. Enumerable.Range(0, Count).Select(member => other.Find(this, member))];
        var isOneToOne = !places.Contains(-1) && places.Distinct().Count() == Count;
        pairings[other] = isOneToOne ? places : null;
        return pairings[other];
    }

    public bool Overlaps(LabelSet other) => Enumerable.Range(0, Count).Any(member => other.Find(this, member) >= 0);

    /// <summary>For a message, a member that only one of two sets has.</summary>
    public string Difference(LabelSet other) => Surplus(other, "first") ?? other.Surplus(this, "second")
        ?? "one of them has two labels that are spelt alike";

    private string? Surplus(LabelSet other, string which) => Enumerable.Range(0, Count)
        .Where(member => other.Find(this, member) < 0)
        .Select(member => $"only the {which} has {Spelling.Quote(TextOf(member))}")
        .FirstOrDefault();
}
