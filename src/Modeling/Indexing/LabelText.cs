using System.Buffers;
using System.Globalization;
using System.Text;
using CompositeOpt.Modeling.Text;

namespace CompositeOpt.Modeling.Indexing;

/// <summary>The ways in which one label or header may be written.</summary>
internal static class LabelText
{
    /// <summary>The most digits of a label that is a number too. A double holds any whole number so long.</summary>
    private const int MostDigits = 15;

    private const string Midnight = "00:00:00";

    private static readonly char[] Blanks = [' ', '\t', '\n', '\r', '\u00a0', '\u202f', '\u200b', '\u3000', '\ufeff'];
    private static readonly SearchValues<char> AnyBlank = SearchValues.Create(Blanks);

    /// <summary>A text without what may differ between a header and a name: letter case and spacing.</summary>
    public static string Loosely(string text)
    {
        var upper = Accents.Composed(Spaced(text)).ToUpperInvariant();
        if (Ascii.IsValid(upper))
            return upper;

        // Normalize throws on U+FFFE and on half a surrogate pair, which going through runes replaces.
        return string.Concat(upper.EnumerateRunes().Where(rune => rune.Value != 0xfffe)).Normalize();
    }

    /// <summary>A label as it is shown: with single spaces, and if it is a date, without the time 00:00:00.</summary>
    public static string Tidy(string text)
    {
        var spaced = Accents.Composed(Spaced(text));
        if (spaced is not [_, _, _, _, '-', _, _, '-', _, _, 'T' or ' ', _, _, ':', ..])
            return spaced;
        var (date, time) = (spaced[..10], spaced[11..]);
        return time == Midnight ? date : $"{date} {time}";
    }

    /// <summary>What all spellings of a label share. Those of a whole number include 7, 07 and 7.0.</summary>
    public static string Key(string label) => Number(label) is { } number ? Of(number) : Loosely(Tidy(label));

    /// <summary>The whole number that a label is; null if it is none.</summary>
    public static long? Number(string label)
    {
        var text = label.AsSpan().Trim();

        // Three zeros may be a group of thousands.
        if (text.IndexOfAny('.', ',') is > 0 and var mark && text[(mark + 1)..] is "0" or "00")
            text = text[..mark];
        var isWhole = long.TryParse(text, NumberStyles.AllowLeadingSign, CultureInfo.InvariantCulture, out var number);
        return isWhole && text.TrimStart("+-").Length <= MostDigits ? number : null;
    }

    public static string Of(long number) => number.ToString(CultureInfo.InvariantCulture);

    /// <summary>The labels of one entry, as a message or a result shows them.</summary>
    public static string Join(IEnumerable<string> labels) => string.Join(", ", labels);

    /// <summary>An entry of a variable, which has labels or else is known by its number from 1.</summary>
    public static string EntryName(
        string name, bool isVector, IReadOnlyList<IReadOnlyList<string>> labels, int entry) =>
        labels.Count > 0 ? $"{name}[{Join(labels[entry])}]"
        : isVector ? $"{name}[{entry + 1}]"
        : name;

    private static string Spaced(string text) => text.AsSpan().ContainsAny(AnyBlank)
        ? string.Join(' ', text.Split(Blanks, StringSplitOptions.RemoveEmptyEntries))
        : text;
}
