using System.Buffers;
using System.Globalization;

namespace CompositeOpt.Formats.Tables;

/// <summary>
/// Reads a number as a spreadsheet shows it: with grouped thousands, a currency sign, a percent sign or any minus.
/// </summary>
internal static class CellNumber
{
    private const int Longest = 400;
    private const string Minuses = "-−–‐‑﹣－";
    private const string Currencies = "$€£¥₹";
    private const string GroupMarks = " \u00a0\u202f\u2009'’_";

    private static readonly SearchValues<char> PlainCharacters = SearchValues.Create("0123456789.eE+-");

    /// <summary>The finite number that a cell holds if its decimal mark is the given one; else null.</summary>
    public static double? Parse(ReadOnlySpan<char> cell, char decimalMark)
    {
        if (decimalMark == '.' && !cell.ContainsAnyExcept(PlainCharacters) && Finite(cell) is { } plain)
            return plain;
        cell = cell.Trim().Trim("\u200b\u200e\u200f\ufeff");
        if (cell.Length > Longest)
            return null;

        // Accountants put a loss in brackets.
        var negative = cell is ['(', .., ')'];
        cell = negative ? cell[1..^1].Trim() : cell;
        var hasCurrency = TakeFirst(ref cell, Currencies);
        if (!negative && !TakeFirst(ref cell, "+"))
            negative = TakeFirst(ref cell, Minuses) || TakeLast(ref cell, Minuses);
        hasCurrency = hasCurrency || TakeFirst(ref cell, Currencies) || TakeLast(ref cell, Currencies);
        var exponent = !hasCurrency && TakeLast(ref cell, "%") ? -2 : 0;
        if (cell.IndexOfAny('e', 'E') is >= 0 and var e)
        {
            var power = cell[(e + 1)..];
            var sign = !TakeFirst(ref power, "+") && TakeFirst(ref power, Minuses) ? -1 : 1;
            if (!short.TryParse(power, NumberStyles.None, CultureInfo.InvariantCulture, out var size))
                return null;
            exponent += sign * size;
            cell = cell[..e];
        }

        return Magnitude(cell, decimalMark, exponent) * (negative ? -1 : 1);
    }

    public static bool IsNumber(ReadOnlySpan<char> cell) => (Parse(cell, '.') ?? Parse(cell, ',')) is not null;

    // The digits are parsed once with their exponent, so that 12.3% has the very bits of 0.123.
    private static double? Magnitude(ReadOnlySpan<char> cell, char decimalMark, int exponent)
    {
        var point = cell.IndexOf(decimalMark);
        var whole = point < 0 ? cell : cell[..point];
        var fraction = point < 0 ? [] : cell[(point + 1)..];
        if (fraction.ContainsAnyExceptInRange('0', '9') || !IsWellGrouped(whole, decimalMark))
            return null;
        Span<char> digits = stackalloc char[cell.Length + 8];
        var length = 0;
        foreach (var c in cell)
        {
            if (char.IsAsciiDigit(c))
                digits[length++] = c;
        }

        digits[length++] = 'e';
        (exponent - fraction.Length).TryFormat(digits[length..], out var written, provider: CultureInfo.InvariantCulture);
        return Finite(digits[..(length + written)]);
    }

    // Groups have three digits, or in India two before the last, and the first has no leading zero.
    private static bool IsWellGrouped(ReadOnlySpan<char> whole, char decimalMark)
    {
        var first = whole.IndexOfAnyExceptInRange('0', '9');
        if (first < 0)
            return true;
        var mark = whole[first];
        if (first is 0 or > 3 || whole[0] == '0' || !(GroupMarks.Contains(mark) || mark == (decimalMark == '.' ? ',' : '.')))
            return false;
        var rest = whole[(first + 1)..];
        foreach (var range in rest.Split(mark))
        {
            var mayBePair = mark == ',' && range.End.Value < rest.Length;
            if (rest[range].ContainsAnyExceptInRange('0', '9')
                || !(rest[range].Length == 3 || (rest[range].Length == 2 && mayBePair)))
                return false;
        }

        return true;
    }

    private static double? Finite(ReadOnlySpan<char> text) =>
        double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out var number) && double.IsFinite(number)
            ? number
            : null;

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
