using System.Globalization;
using CompositeOpt.Modeling.Text;

namespace CompositeOpt.Formats.Smps;

/// <summary>One line of an MPS, time or stoch file, split into fields.</summary>
/// <param name="File">The file's name.</param>
/// <param name="Line">The line's number, from 1.</param>
/// <param name="Section">The keyword of the section that the line is in or begins, in upper case.</param>
/// <param name="IsHeader">Whether it begins the section. Its fields are then the words after the keyword.</param>
/// <param name="Fields">The fields that are not blank.</param>
internal readonly record struct Card(string File, int Line, string Section, bool IsHeader, string[] Fields)
{
    /// <summary>By the custom of MPS files, a bound of this size is no bound.</summary>
    public const double Infinite = 1e20;

    public int Count => Fields.Length;

    public SourceLocation Location => new(File, Line);

    public string this[int field] => Fields[field];

    /// <summary>A field as a keyword: in upper case, without quotes.</summary>
    public string Word(int field) => Fields[field].Trim('\'', '"').ToUpperInvariant();

    /// <summary>The fields from one on, as a name that may hold blanks.</summary>
    public string Rest(int field) => string.Join(' ', Fields[field..]);

    /// <summary>The line with the words of a name, if they stand at a field, made one field.</summary>
    public Card Joining(string[] words, int field) =>
        words.Length > 1 && field < Count && Fields.AsSpan(field).StartsWith(words)
            ? this with { Fields = [.. Fields[..field], string.Join(' ', words), .. Fields[(field + words.Length)..]] }
            : this;

    public InputException Error(string cause) => new(cause, Location);

    /// <summary>Throws unless the line has the right number of fields.</summary>
    public void Expect(bool fits, string form)
    {
        if (fits)
            return;
        var fields = Count == 1 ? "1 field" : $"{Count} fields";
        throw Error($"a line of {Section} should read '{form}', but this one has {fields}");
    }

    /// <summary>A number that must be finite.</summary>
    public double Number(int field)
    {
        const string Rule = "the size of this number must be below 1e20";
        var value = Limit(field);
        if (!double.IsFinite(value))
            throw Error($"{Spelling.Quote(Fields[field])} is too large here: {Rule}");
        return value;
    }

    /// <summary>A number that may be infinite.</summary>
    public double Limit(int field)
    {
        var text = Fields[field];
        if (!TryParse(text, out var value) && !TryParse(Respelled(text), out value))
        {
            var advice = text.Contains(',') ? "; the decimal mark must be a point" : "";
            throw Error($"{Spelling.Quote(text)} is not a number{advice}");
        }

        return Math.Abs(value) < Infinite ? value : double.CopySign(double.PositiveInfinity, value);
    }

    private static bool TryParse(string text, out double value) =>
        double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out value) && !double.IsNaN(value);

    // Fortran writes its exponents with a D, and word processors have a minus sign of their own.
    private static string Respelled(string text) =>
        text.ToUpperInvariant().Replace('D', 'E').Replace('−', '-').Replace("_", "").Replace("INF", "Infinity");
}
