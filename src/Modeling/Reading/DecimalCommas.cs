using System.Text.RegularExpressions;

namespace CompositeOpt.Modeling.Reading;

/// <summary>
/// Spots a list such as <c>[0,5, 1,5]</c>, which is four numbers but was probably meant as two. Only the spacing shows it:
/// some commas have a space after them, and others join two runs of digits. <c>[0,5,1,5]</c> and <c>[1,2,3, 4,5,6]</c> pass.
/// </summary>
internal static partial class DecimalCommas
{
    public const string Warning =
        "this comma separates two numbers; if it is a decimal mark, write a point, and if not, put a space after it";

    /// <summary>The position of the first comma that looks like a part of a number; null if there is none.</summary>
    /// <param name="text">The text that holds the list.</param>
    /// <param name="starts">Where each item of the list starts in it.</param>
    public static int? Find(string text, List<int> starts)
    {
        bool IsSpaced(int start) => text.AsSpan(0, start) is [.., ' '] before && before.TrimEnd(' ') is [.., ','];
        bool IsJoined(int start) => DigitsAfterDigitsAndComma().IsMatch(text, start);
        if (!starts.Skip(1).Any(IsSpaced))
            return null;

        var joined = Enumerable.Range(1, starts.Count - 1).Where(item => IsJoined(starts[item])).ToList();
        var hasLongerRun = joined.Zip(joined.Skip(1)).Any(pair => pair.Second == pair.First + 1);
        return joined.Count == 0 || hasLongerRun ? null : starts[joined[0]] - 1;
    }

    // Neither run of digits may belong to a name, or to a number that has a point already.
    [GeneratedRegex(@"\G(?<=(?<![\w.])[0-9]+,)[0-9]+(?![0-9.])")]
    private static partial Regex DigitsAfterDigitsAndComma();
}
