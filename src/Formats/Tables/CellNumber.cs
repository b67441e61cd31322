using System.Buffers;
using System.Globalization;
using csFastFloat;

namespace CompositeOpt.Formats.Tables;

/// <summary>
/// Reads a number as a spreadsheet shows it: with grouped thousands, a currency sign, a percent sign or any minus.
/// </summary>
internal static class CellNumber
{
    /// <summary>The most characters in a number with marks. In full, the largest double has 309 digits.</summary>
    private const int Longest = 400;

    /// <summary>Room for the letter e, a sign and the digits of a 16-bit exponent.</summary>
    private const int ExponentLength = 8;

    private const string Minuses = "-−–‐‑﹣－";
    private const string Currencies = "$€£¥₹";
    private const string GroupMarks = " \u00a0\u202f\u2009'’_";

    private static readonly SearchValues<char> PlainCharacters = SearchValues.Create("0123456789.eE+-");

    /// <summary>The finite number that a cell holds if its decimal mark is the given one; else null.</summary>
    public static double? Parse(ReadOnlySpan<char> cell, char decimalMark)
    {
        if (decimalMark == '.' && !cell.ContainsAnyExcept(PlainCharacters) && Plain(cell) is { } plain)
            return plain;
        cell = cell.Trim().Trim("\u200b\u200e\u200f\ufeff");
        if (cell.Length > Longest)
            return null;

        // Accountants put a loss in brackets.
        var negative = cell is ['(', .., ')'];
        cell = negative ? cell[1..^1].Trim() : cell;
        var hasCurrency = TakeFirst(ref cell, Currencies);
        if (!negative)
            negative = TakeSign(ref cell);
        if (!hasCurrency)
            hasCurrency = TakeEitherEnd(ref cell, Currencies);
        var isPercentage = false;
        if (!hasCurrency)
            isPercentage = TakeLast(ref cell, "%");

        var exponent = isPercentage ? -2 : 0;
        if (cell.IndexOfAny('e', 'E') is >= 0 and var e)
        {
            if (Exponent(cell[(e + 1)..]) is not { } written)
                return null;
            exponent += written;
            cell = cell[..e];
        }

        return Magnitude(cell, decimalMark, exponent) * (negative ? -1 : 1);
    }

    public static bool IsNumber(ReadOnlySpan<char> cell) => (Parse(cell, '.') ?? Parse(cell, ',')) is not null;

    private static int? Exponent(ReadOnlySpan<char> text)
    {
        var sign = text is [var first, ..] && Minuses.Contains(first) ? -1 : 1;
        TakeFirst(ref text, "+" + Minuses);
        return short.TryParse(text, NumberStyles.None, CultureInfo.InvariantCulture, out var size) ? sign * size : null;
    }

    // The digits are parsed once with their exponent, so that 12.3% has the very bits of 0.123.
    private static double? Magnitude(ReadOnlySpan<char> cell, char decimalMark, int exponent)
    {
        var point = cell.IndexOf(decimalMark);
        var whole = point < 0 ? cell : cell[..point];
        var fraction = point < 0 ? [] : cell[(point + 1)..];
        if (fraction.ContainsAnyExceptInRange('0', '9') || !IsWellGrouped(whole, decimalMark))
            return null;
        Span<char> digits = stackalloc char[cell.Length + ExponentLength];
        var length = 0;
        foreach (var c in cell)
        {
            if (char.IsAsciiDigit(c))
                digits[length++] = c;
        }

        digits[length++] = 'e';
        var power = exponent - fraction.Length;
        power.TryFormat(digits[length..], out var written, provider: CultureInfo.InvariantCulture);
        return Finite(digits[..(length + written)]);
    }

    // Groups have three digits, or in India two before the last, and the first has no leading zero.
    private static bool IsWellGrouped(ReadOnlySpan<char> whole, char decimalMark)
    {
        var first = whole.IndexOfAnyExceptInRange('0', '9');
        if (first < 0)
            return true;
        var mark = whole[first];
        var isGroupMark = GroupMarks.Contains(mark) || mark == (decimalMark == '.' ? ',' : '.');
        if (first is 0 or > 3 || whole[0] == '0' || !isGroupMark)
            return false;
        var rest = whole[(first + 1)..];
        foreach (var range in rest.Split(mark))
        {
            var group = rest[range];
            var mayBePair = mark == ',' && range.End.Value < rest.Length;
            var hasRightLength = group.Length == 3 || (group.Length == 2 && mayBePair);
            if (!hasRightLength || group.ContainsAnyExceptInRange('0', '9'))
                return false;
        }

        return true;
    }

    // This parser gives the nearest double as the framework's does, much faster. It stops where a number ends.
    private static double? Plain(ReadOnlySpan<char> text)
    {
        var isNumber = FastDoubleParser.TryParseDouble(text, out var length, out var number);
        return isNumber && length == text.Length && double.IsFinite(number) ? number : Finite(text);
    }

    private static double? Finite(ReadOnlySpan<char> text)
    {
        var isNumber = double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out var number);
        return isNumber && double.IsFinite(number) ? number : null;
    }

    /// <summary>Takes off a leading plus, or else a minus at either end. True if it was a minus.</summary>
    private static bool TakeSign(ref ReadOnlySpan<char> cell)
    {
        var hasPlus = TakeFirst(ref cell, "+");
        return !hasPlus && TakeEitherEnd(ref cell, Minuses);
    }

    private static bool TakeEitherEnd(ref ReadOnlySpan<char> cell, string any) =>
        TakeFirst(ref cell, any) || TakeLast(ref cell, any);

    private static bool TakeFirst(ref ReadOnlySpan<char> cell, string any)
    {
        var found = cell.Length > 0 && any.Contains(cell[0]);
        cell = found ? cell[1..].TrimStart() : cell;
        return found;
    }

    private static bool TakeLast(ref ReadOnlySpan<char> cell, string any)
    {
        var found = cell.Length > 0 && any.Contains(cell[^1]);
        cell = found ? cell[..^1].TrimEnd() : cell;
        return found;
    }
}
