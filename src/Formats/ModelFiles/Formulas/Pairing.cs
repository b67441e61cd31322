using CompositeOpt.Modeling.Indexing;

namespace CompositeOpt.Formats.ModelFiles.Formulas;

/// <summary>Decides which items of two vectors go together: by equal labels, or else by position.</summary>
internal static class Pairing
{
    /// <summary>The items of a vector in the order of another's; null if the two do not go together.</summary>
    public static Value[]? Align(Value vector, Value guide) => Arranged(vector, Places(vector, guide));

    /// <summary>The items of a vector in the order of a set's members; null if it is not over that set.</summary>
    public static Value[]? Align(Value vector, LabelSet set) => Arranged(vector, Places(vector, set));

    /// <summary>
    /// Where a vector has the partner of each item of its <see cref="Guide"/>. It is empty if they are in one order,
    /// and null if the two do not go together.
    /// </summary>
    public static int[]? Places(Value vector, Value guide)
    {
        if (guide.DeclaredSet is { } set)
            return Places(vector, set);
        return vector.Length == guide.Length && vector.First == guide.First ? [] : null;
    }

    /// <summary>Of two vectors, the one whose indices their combination has.</summary>
    public static Value Guide(Value first, Value second) =>
        first.DeclaredSet is null && second.DeclaredSet is not null ? second : first;

    /// <summary>Whether two vectors go together.</summary>
    public static bool Fit(Value first, Value second) =>
        (Guide(first, second) == first ? Places(second, first) : Places(first, second)) is not null;

    /// <summary>Why two vectors do not go together, as the predicate of a sentence about them.</summary>
    public static string Mismatch(Value first, Value second)
    {
        if (first.Set is { } one && second.Set is { } other && (first.DeclaredSet ?? second.DeclaredSet) is not null)
            return $"are over different sets, {Describe(one)} and {Describe(other)}: {one.Difference(other)}";
        return $"differ in size: {Entries(first)} and {Entries(second)}";
    }

    public static string Describe(LabelSet set) => set.Name.Length > 0 ? set.Title : "a part of one";

    private static int[]? Places(Value vector, LabelSet set)
    {
        if (vector.Length != set.Count)
            return null;
        if (vector.Set == set || set is SimpleSet { IsNumbered: true })
            return [];
        if (vector.Set is null)
            return vector.First == 1 || CountsFrom(set, vector.First) ? [] : null;
        return set.Pairing(vector.Set) ?? (vector.IsOverHeaders && !set.Overlaps(vector.Set) ? [] : null);
    }

    private static Value[]? Arranged(Value vector, int[]? places) => places switch
    {
        null => null,
        [] => vector.Items,
        _ => Array.ConvertAll(places, place => vector.Items[place]),
    };

    private static string Entries(Value vector) => vector.DeclaredSet is { } set
        ? $"the {set.Count} of {set.Title}"
        : $"{vector.First}..{vector.First + vector.Length - 1}";

    private static bool CountsFrom(LabelSet set, int first) => set is SimpleSet simple
        && simple.Labels.Index().All(label => LabelText.Number(label.Item) == first + label.Index);
}
