namespace CompositeOpt.Formats.ModelFiles.Hints;

/// <summary>What to tell someone who writes a word that the language lacks.</summary>
/// <param name="Words">The words that show one intention, in lower case and separated by spaces.</param>
/// <param name="Advice">What to write instead, or that it cannot be done.</param>
internal sealed record Hint(string Words, string Advice)
{
    /// <summary>Whether a name is one of the words, whatever its case and whatever separates its parts.</summary>
    public bool Matches(string name)
    {
        var letters = string.Concat(name.Where(char.IsLetterOrDigit));
        return Words.Split(' ').Contains(letters, StringComparer.OrdinalIgnoreCase);
    }

    /// <summary>The end of a message, from the first of the hints that matches a name; null if none does.</summary>
    public static string? Among(IEnumerable<Hint> hints, string name) =>
        hints.FirstOrDefault(hint => hint.Matches(name)) is { } found ? $"; {found.Advice}" : null;
}
