using System.Globalization;
using CompositeOpt.Formats.ModelFiles.Yaml;
using CompositeOpt.Modeling.Text;

namespace CompositeOpt.Formats.ModelFiles.Formulas;

internal enum TokenKind
{
    End,
    Number,
    Name,

    /// <summary>A name in backticks, which is never a keyword or a function.</summary>
    QuotedName,
    Symbol,
}

internal readonly record struct Token(TokenKind Kind, string Text, Extent Extent, double Value = 0);

/// <summary>Cuts a formula into numbers, names and symbols.</summary>
internal sealed class Lexer(YamlScalar source)
{
    private static readonly (string Written, string Meant)[] Symbols =
    [
        ("**", "^"), ("..", ".."), ("<=", "<="), (">=", ">="), ("==", "=="), ("!=", "!="),
        .. "+-*/^()[],<>=".Select(c => (c.ToString(), c.ToString())),
        ("−", "-"), ("–", "-"), ("×", "*"), ("·", "*"), ("⋅", "*"), ("≤", "<="), ("≥", ">="), ("≠", "!="),
    ];

    private readonly string text = source.Text;
    private int at;

    public static bool IsName(string text) => text.Length > 0 && StartsName(text[0]) && text.All(ContinuesName);

    public Token Next()
    {
        while (char.IsWhiteSpace(Peek()))
            at++;
        var start = at;
        if (at == text.Length)
            return Made(TokenKind.End, "", start);
        if (char.IsAsciiDigit(Peek()) || (Peek() == '.' && char.IsAsciiDigit(Peek(1))))
            return ReadNumber();
        if (Peek() == '`')
            return ReadQuotedName();
        if (string.Compare(text, at, ".inf", 0, 4, StringComparison.OrdinalIgnoreCase) == 0 && !ContinuesName(Peek(4)))
        {
            at += 4;
            return Made(TokenKind.Number, ".inf", start) with { Value = double.PositiveInfinity };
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
        var value = double.Parse(token.Text.Replace("_", "", StringComparison.Ordinal).Replace('−', '-'),
            CultureInfo.InvariantCulture);
        return double.IsFinite(value) ? token with { Value = value } : throw token.Extent.Error("this number is too large");
    }

    private void SkipDigits()
    {
        while (char.IsAsciiDigit(Peek()) || (Peek() == '_' && char.IsAsciiDigit(Peek(1))))
            at++;
    }

    private Token ReadQuotedName()
    {
        var (start, end) = (at, text.IndexOf('`', at + 1));
        at = end >= 0 ? end + 1 : throw new InputException("this backtick is never closed", source.Locate(start));
        return Made(TokenKind.QuotedName, text[(start + 1)..end], start);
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
            '|' => "; write abs(...) or norm2(...)",
            '#' => "; a comment needs a space before it, and cannot stand inside a quoted or block value",
            '\'' or '"' => "; a column's name goes in backticks",
            '²' or '³' => "; write a power with ^",
            _ => "",
        };
        throw new InputException($"unexpected character {Spelling.Quote(Peek().ToString())}{advice}", source.Locate(at));
    }
}
