using System.Text.RegularExpressions;

namespace CompositeOpt.Formats.Text;

/// <summary>
/// Spots a list such as <c>[0,5, 1,5]</c>, which is four numbers but was probably meant as two. Only the spacing shows
/// it: some commas have a space after them, and others join two runs of digits. <c>[0,5,1,5]</c> and
/// <c>[1,2,3, 4,5,6]</c> pass.
/// </summary>
internal static partial class DecimalCommas
{
    public const string Advice = "write a number with a decimal point and without commas";

    public const string Warning =
        "this comma separates two numbers; if it is a decimal mark, write a point, and if not, put a space after it";

    /// <summary>The position of the first comma that looks like a part of a number; null if there is none.</summary>
    /// <param name="text">The text that holds the list.</param>
    /// <param name="starts">Where each item of the list starts in it.</param>
    public static int? Find(string text, List<int> starts)
    {
        int? first = null;
        var hasSpaced = false;
        var followsJoined = false;
        for (var item = 1; item < starts.Count; item++)
        {
            var isJoined = IsJoined(text, starts[item]);
            if (isJoined && followsJoined)
                return null;
            first ??= isJoined ? starts[item] - 1 : null;
            followsJoined = isJoined;
            hasSpaced |= text.AsSpan(0, starts[item]) is [.., ' '] before && before.TrimEnd(' ') is [.., ','];
        }

        return hasSpaced ? first : null;
    }

    // The regular expression is slow to start, and most lists never need it.
    private static bool IsJoined(string text, int start) =>
        text.AsSpan(0, start) is [.., >= '0' and <= '9', ','] && DigitsAfterDigitsAndComma().IsMatch(text, start);

    // Neither run of digits may belong to a name, or to a number that has a point already.
    [GeneratedRegex(@"\G(?<=(?<![\w.])[0-9]+,)[0-9]+(?![0-9.])")]
    private static partial Regex DigitsAfterDigitsAndComma();
}
