using CompositeOpt.Modeling.Indexing;
using CompositeOpt.Modeling.Text;

namespace CompositeOpt;

/// <summary>
/// A member of an <see cref="IndexSet"/>: a label, or a tuple of them. A text or a whole number converts to one. Two
/// are equal if they differ at most in letter case and spacing.
/// </summary>
public sealed class IndexLabel : IEquatable<IndexLabel>
{
    internal IndexLabel(IEnumerable<string> parts) => Parts = [.. parts];

    /// <summary>The whole number that it is, as in <c>level[t.Number - 1]</c>.</summary>
    /// <exception cref="InputException">It is not one.</exception>
    public int Number => Parts is [var only] && LabelText.Number(only) is >= int.MinValue and <= int.MaxValue and var n
        ? (int)n
        : throw new InputException($"{Spelling.Quote(ToString())} is not a whole number");

    internal string[] Parts { get; }

    private IEnumerable<string> Keys => Parts.Select(LabelText.Key);

    /// <summary>A label.</summary>
    public static implicit operator IndexLabel(string text) => new([LabelText.Tidy(text)]);

    /// <summary>A label that is a number.</summary>
    public static implicit operator IndexLabel(int number) => new([LabelText.Of(number)]);

    /// <summary>Whether two labels are equal.</summary>
    public static bool operator ==(IndexLabel? left, IndexLabel? right) => Equals(left, right);

    /// <summary>Whether two labels differ.</summary>
    public static bool operator !=(IndexLabel? left, IndexLabel? right) => !Equals(left, right);

    /// <summary>Takes a tuple apart, as in <c>var (depot, town) = lane</c>.</summary>
    /// <param name="first">Its first label.</param>
    /// <param name="rest">Its second label, or the tuple of all after the first.</param>
    public void Deconstruct(out IndexLabel first, out IndexLabel rest)
    {
        if (Parts.Length < 2)
            throw new InputException($"{Spelling.Quote(ToString())} is one label, not a tuple");
        first = new(Parts[..1]);
        rest = new(Parts[1..]);
    }

    /// <inheritdoc/>
    public bool Equals(IndexLabel? other) => other is not null && Keys.SequenceEqual(other.Keys);

    /// <inheritdoc/>
    public override bool Equals(object? obj) => Equals(obj as IndexLabel);

    /// <inheritdoc/>
    public override int GetHashCode() => LabelText.Join(Keys).GetHashCode(StringComparison.Ordinal);

    /// <summary>The label, or the labels of a tuple with commas between them.</summary>
    public override string ToString() => LabelText.Join(Parts);
}
