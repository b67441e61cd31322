using System.Globalization;

namespace CompositeOpt.Formats.ModelFiles.Yaml;

/// <summary>A stretch of text such as <c>[1, -2.5, 3e4]</c>, and its numbers.</summary>
/// <param name="Open">The position of the opening bracket.</param>
/// <param name="Close">The position of the closing one.</param>
/// <param name="Numbers">What stands between them.</param>
internal sealed record NumberList(int Open, int Close, double[] Numbers)
{
    /// <summary>The parser is no slower than a search for a shorter list, and formulas hold many of those.</summary>
    public const int FewestNumbers = 16;

    /// <summary>A double holds any whole number of this many digits exactly.</summary>
    private const int ExactDigits = 15;

    private static ReadOnlySpan<double> PowersOfTen =>
        [1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15];

    /// <summary>Every long one in a text, wherever it stands: also in a comment or in a formula.</summary>
    public static List<NumberList> FindAll(string text, CancellationToken cancellation)
    {
        List<NumberList> found = [];
        List<double> numbers = [];
        for (var open = text.IndexOf('['); open >= 0; open = text.IndexOf('[', open + 1))
        {
            cancellation.ThrowIfCancellationRequested();
            numbers.Clear();
            if (CloseOf(text, open, numbers) is { } close && numbers.Count >= FewestNumbers)
                found.Add(new NumberList(open, close, [.. numbers]));
        }

        return found;
    }

    /// <summary>The finite number that is all of a text; null for any other formula.</summary>
    public static double? Parse(string text)
    {
        var end = 0;
        var number = Read(text, ref end);
        return end == text.Length && double.IsFinite(number) ? number : null;
    }

    /// <summary>Where each number is written.</summary>
    public IEnumerable<Range> Places(string text)
    {
        var at = Open;
        while (at < Close)
        {
            var start = SkipBlanks(text, at + 1);
            at = start;
            Read(text, ref at);
            yield return start..at;
            at = SkipBlanks(text, at);
        }
    }

    /// <summary>
    /// Null if the list holds anything else, or if only some commas have a blank after them: the others may be meant as
    /// decimal marks, of which the reader warns.
    /// </summary>
    private static int? CloseOf(string text, int open, List<double> numbers)
    {
        var spacedCommas = 0;
        var at = SkipBlanks(text, open + 1);
        while (true)
        {
            var number = Read(text, ref at);
            at = SkipBlanks(text, at);
            if (!double.IsFinite(number) || CharAt(text, at) is not (',' or ']'))
                return null;
            numbers.Add(number);
            if (text[at] == ']')
                return spacedCommas == 0 || spacedCommas == numbers.Count - 1 ? at : null;

            var next = SkipBlanks(text, at + 1);
            spacedCommas += next > at + 1 ? 1 : 0;
            at = next;
        }
    }

    /// <summary>Reads a number and moves past it. NaN if there is none, or if it begins as 05 does.</summary>
    private static double Read(string text, ref int at)
    {
        var start = at;
        var sign = CharAt(text, at) == '-' ? -1 : 1;
        at += sign < 0 ? 1 : 0;
        var startsWithZero = CharAt(text, at) == '0';
        var mantissa = 0L;
        var whole = ReadDigits(text, ref at, ref mantissa);
        if (whole == 0 || (startsWithZero && whole > 1))
            return double.NaN;

        var decimals = 0;
        if (CharAt(text, at) == '.')
        {
            at++;
            decimals = ReadDigits(text, ref at, ref mantissa);
        }

        // The quotient of two exact numbers is rounded correctly (Clinger, 1990).
        var hasExponent = CharAt(text, at) is 'e' or 'E';
        if (!hasExponent && whole + decimals <= ExactDigits)
            return sign * mantissa / PowersOfTen[decimals];

        if (hasExponent)
        {
            at += CharAt(text, at + 1) is '+' or '-' ? 2 : 1;
            var exponentDigits = ReadDigits(text, ref at, ref mantissa);
            if (exponentDigits == 0)
                return double.NaN;
        }

        return double.Parse(text.AsSpan(start..at), NumberStyles.Float, CultureInfo.InvariantCulture);
    }

    /// <summary>Appends digits to a number, which may overflow, and counts them.</summary>
    private static int ReadDigits(string text, ref int at, ref long number)
    {
        var start = at;
        for (; char.IsAsciiDigit(CharAt(text, at)); at++)
            number = unchecked((10 * number) + (text[at] - '0'));
        return at - start;
    }

    private static int SkipBlanks(string text, int at)
    {
        while (CharAt(text, at) is ' ' or '\n')
            at++;
        return at;
    }

    private static char CharAt(string text, int at) => at < text.Length ? text[at] : '\0';
}
