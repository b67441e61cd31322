namespace CompositeOpt.Modeling.Text;

/// <summary>Finds the known name that a mistyped one was meant to be.</summary>
internal static class Spelling
{
    // Only so many characters of a name are compared, since the work grows with the square of their number.
    private const int LongestCompared = 64;

    // A quotation is cut to this length, which is that of a line in a terminal.
    private const int LongestQuoted = 80;

    private const string Ellipsis = "...";

    // A name is near another if at most one letter in so many is wrong. With one in two, any word is near some other.
    private const int LettersPerEdit = 3;

    // A name of at least this length is also near a longer one that it abbreviates.
    private const int ShortestAbbreviation = 3;

    // So many names are about two lines of them.
    private const int MostListed = 16;

    /// <summary>The end of a message about an unknown name: a suggestion, or nothing if no name is near.</summary>
    public static string Suggest(string name, IEnumerable<string> known)
    {
        List<string> names = [.. known];
        var meant = Misspelt(name, names) ?? Abbreviated(name, names);
        return meant is null ? "" : $"; did you mean {Quote(meant)}?";
    }

    /// <summary>The same for one of a few choices, which are listed if none is near.</summary>
    public static string SuggestOrList(string name, IReadOnlyCollection<string> choices)
    {
        var suggestion = Suggest(name, choices);
        var isListed = suggestion.Length == 0 && choices.Count is > 0 and <= MostListed;
        return isListed ? $"; the choices are {string.Join(", ", choices.Select(Quote))}" : suggestion;
    }

    /// <summary>
    /// Text from a user's file as a message shows it: quoted, short, and without characters that steer a terminal.
    /// </summary>
    public static string Quote(string text)
    {
        var shortened = text.Length > LongestQuoted ? text[..(LongestQuoted - Ellipsis.Length)] + Ellipsis : text;
        return $"'{Printable(shortened)}'";
    }

    /// <summary>Replaces control characters, and those that reorder text, by their escapes.</summary>
    public static string Printable(string text) => text.Any(IsUnprintable) ? string.Concat(text.Select(Escaped)) : text;

    private static string? Misspelt(string name, List<string> known)
    {
        var nearest = known.MinBy(candidate => (Distance(name, candidate), char.IsUpper(candidate.FirstOrDefault())));
        if (nearest is null)
            return null;

        // One edit is always allowed, unless it would leave nothing of the name.
        var length = Math.Min(Math.Max(name.Length, nearest.Length), LongestCompared);
        var allowed = Math.Min(Math.Max(length / LettersPerEdit, 1), length - 1);
        return Distance(name, nearest) <= allowed ? nearest : null;
    }

    private static string? Abbreviated(string name, List<string> known)
    {
        var longer = known.FindAll(candidate => candidate.StartsWith(name, StringComparison.OrdinalIgnoreCase));
        return name.Length >= ShortestAbbreviation && longer is [var only] ? only : null;
    }

    private static string Escaped(char c) => IsUnprintable(c) ? $"\\u{(int)c:x4}" : c.ToString();

    private static bool IsUnprintable(char c) =>
        char.IsControl(c) || c is (>= '\u2028' and <= '\u202e') or (>= '\u2066' and <= '\u2069');

    // The edit distance, in which a swap of two neighbours is one edit and letter case is free.
    private static int Distance(string first, string second)
    {
        var a = first[..Math.Min(first.Length, LongestCompared)].ToUpperInvariant();
        var b = second[..Math.Min(second.Length, LongestCompared)].ToUpperInvariant();
        var edits = new int[a.Length + 1, b.Length + 1];
        for (var i = 0; i <= a.Length; i++)
        {
            for (var j = 0; j <= b.Length; j++)
            {
                if (i == 0 || j == 0)
                {
                    edits[i, j] = i + j;
                    continue;
                }

                var byReplacing = edits[i - 1, j - 1] + (a[i - 1] == b[j - 1] ? 0 : 1);
                edits[i, j] = Math.Min(Math.Min(edits[i - 1, j], edits[i, j - 1]) + 1, byReplacing);
                if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1])
                    edits[i, j] = Math.Min(edits[i, j], edits[i - 2, j - 2] + 1);
            }
        }

        return edits[a.Length, b.Length];
    }
}
