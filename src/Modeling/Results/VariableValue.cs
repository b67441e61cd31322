using CompositeOpt.Modeling.Indexing;

namespace CompositeOpt;

/// <summary>The value of a variable.</summary>
/// <param name="Name">Its name in the model.</param>
/// <param name="IsVector">Whether it was declared with a size, or over sets.</param>
/// <param name="Values">Its entries, with the last index running fastest; a scalar has one.</param>
public sealed record VariableValue(string Name, bool IsVector, IReadOnlyList<double> Values)
{
    /// <summary>The name of the set of each index; empty unless it was declared over sets.</summary>
    public IReadOnlyList<string> Sets { get; init; } = [];

    /// <summary>
    /// For each entry, its label in each set, or in a matrix its row and column from 1. It is empty for a scalar and
    /// for a plain vector.
    /// </summary>
    public IReadOnlyList<IReadOnlyList<string>> Labels { get; init; } = [];

    /// <summary>The entry with these labels, which is found by a search through them all.</summary>
    /// <param name="labels">A label for each index.</param>
    /// <exception cref="KeyNotFoundException">There is no such entry.</exception>
    public double this[params IReadOnlyList<string> labels]
    {
        get
        {
            for (var entry = 0; entry < Labels.Count; entry++)
            {
                if (Labels[entry].SequenceEqual(labels))
                    return Values[entry];
            }

            throw new KeyNotFoundException($"There is no entry {Name}[{LabelText.Join(labels)}].");
        }
    }

    /// <summary>What messages call an entry, such as <c>x</c>, <c>x[2]</c> or <c>sent[North, Ashby]</c>.</summary>
    /// <param name="entry">Its position in <see cref="Values"/>.</param>
    public string NameOf(int entry) => LabelText.EntryName(Name, IsVector, Labels, entry);
}
