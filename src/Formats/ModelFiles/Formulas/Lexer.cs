using System.Globalization;
using CompositeOpt.Formats.ModelFiles.Hints;
using CompositeOpt.Formats.ModelFiles.Yaml;
using CompositeOpt.Modeling.Text;

namespace CompositeOpt.Formats.ModelFiles.Formulas;

/// <summary>Cuts a formula into numbers, names and symbols.</summary>
internal sealed class Lexer(YamlScalar source)
{
    private const string YamlInfinity = ".inf";

    private static readonly (string Written, string Meant)[] Symbols =
    [
        ("**", "^"), ("..", ".."), ("<=", "<="), (">=", ">="), ("==", "=="), ("!=", "!="),
        .. "+-*/@^()[],<>=".Select(c => (c.ToString(), c.ToString())),
        ("−", "-"), ("–", "-"), ("×", "*"), ("·", "*"), ("⋅", "*"), ("≤", "<="), ("≥", ">="), ("≠", "!="),
    ];

    private readonly string text = source.Text;
    private int at;

    /// <summary>Whether a single '=' follows the latest token.</summary>
    public bool IsBeforeAssignment => text.AsSpan(at).TrimStart() is ['='] or ['=', not '=', ..];

    public static bool IsName(string text) => text.Length > 0 && StartsName(text[0]) && text.All(ContinuesName);

    public Token Next()
    {
        source.Source.Cancellation.ThrowIfCancellationRequested();
        while (char.IsWhiteSpace(Peek()))
            at++;
        var start = at;
        if (at == text.Length)
            return Made(TokenKind.End, "", start);
        if (char.IsAsciiDigit(Peek()) || (Peek() == '.' && char.IsAsciiDigit(Peek(1))))
            return ReadNumber();
        if (Peek() == '`')
            return ReadQuotedName();
        if (Peek() is '"' or '\'' or '“' or '‘' or '„')
            return ReadLabel();
        var startsInfinity = text.AsSpan(at).StartsWith(YamlInfinity, StringComparison.OrdinalIgnoreCase);
        if (startsInfinity && !ContinuesName(Peek(YamlInfinity.Length)))
        {
            at += YamlInfinity.Length;
            return Made(TokenKind.Number, YamlInfinity, start) with { Value = double.PositiveInfinity };
        }

        if (!StartsName(Peek()))
            return ReadSymbol();
        while (ContinuesName(Peek()))
            at++;
        return Made(TokenKind.Name, text[start..at].Normalize(), start);
    }

    private static bool StartsName(char c) => char.IsLetter(c) || c == '_';

    private static bool ContinuesName(char c) =>
        StartsName(c) || char.IsDigit(c) || char.GetUnicodeCategory(c) == UnicodeCategory.NonSpacingMark;

    private char Peek(int ahead = 0) => at + ahead < text.Length ? text[at + ahead] : '\0';

    private Token Made(TokenKind kind, string meaning, int start) => new(kind, meaning, new(source, start, at));

    private Token ReadNumber()
    {
        var start = at;
        SkipDigits();
        if (Peek() == '.' && Peek(1) != '.')
        {
            at++;
            SkipDigits();
        }

        if (Peek() is 'e' or 'E' && char.IsAsciiDigit(Peek(Peek(1) is '+' or '-' or '−' ? 2 : 1)))
        {
            at += 2;
            SkipDigits();
        }

        var token = Made(TokenKind.Number, text[start..at], start);
        var plain = token.Text.Replace("_", "", StringComparison.Ordinal).Replace('−', '-');
        var value = double.Parse(plain, CultureInfo.InvariantCulture);
        if (!double.IsFinite(value))
            throw token.Extent.Error("this number is too large");
        return token with { Value = value };
    }

    private void SkipDigits()
    {
        while (char.IsAsciiDigit(Peek()) || (Peek() == '_' && char.IsAsciiDigit(Peek(1))))
            at++;
    }

    private Token ReadQuotedName()
    {
        var start = at;
        var end = text.IndexOf('`', start + 1);
        if (end < 0)
            throw new InputException("this backtick is never closed", source.Locate(start));
        at = end + 1;
        return Made(TokenKind.QuotedName, text[(start + 1)..end], start);
    }

    // A word processor curls the quotes.
    private Token ReadLabel()
    {
        var start = at;
        var closing = Peek() switch { '“' or '„' => "”“", '‘' => "’", var same => same.ToString() };
        var length = text.AsSpan(start + 1).IndexOfAny(closing);
        if (length < 0)
            throw new InputException("this quote is never closed", source.Locate(start));
        at += length + 2;
        return Made(TokenKind.Label, text.Substring(start + 1, length), start);
    }

    private Token ReadSymbol()
    {
        foreach (var (written, meant) in Symbols)
        {
            if (!text.AsSpan(at).StartsWith(written, StringComparison.Ordinal))
                continue;
            at += written.Length;
            return Made(TokenKind.Symbol, meant, at - written.Length);
        }

        var advice = Peek() switch
        {
            '%' => "; write a percentage as a fraction, such as 0.05",
            '?' => $"; {FunctionHints.Conditional}",
            '|' => "; write abs(...) or norm2(...)",
            '#' => "; a comment needs a space before it, and cannot stand inside a quoted or block value",
            '²' or '³' => "; write a power with ^",
            _ => "",
        };
        var character = Spelling.Quote(Peek().ToString());
        throw new InputException($"unexpected character {character}{advice}", source.Locate(at));
    }
}
