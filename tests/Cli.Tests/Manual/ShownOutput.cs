using System.Globalization;
using System.Text.RegularExpressions;

namespace CompositeOpt.Cli.Tests.Manual;

/// <summary>
/// Compares the output that a page shows with what was printed. It compares what the page's text relies on: statuses,
/// objectives, and whether validation finds a constraint met. The solver's path and its last digits may change.
/// </summary>
internal static partial class ShownOutput
{
    /// <summary>Ten times the default tolerance, within which two solves of one problem agree.</summary>
    private const double RelativeDifference = 1e-5;

    public static void AssertIsPartOf(string shown, string printed)
    {
        var lines = printed.ReplaceLineEndings("\n");
        foreach (Match verdict in Verdict().Matches(shown))
            Assert.Contains(verdict.Value, Verdict().Matches(lines).Select(found => found.Value));
        foreach (var objective in Objectives(shown))
            Assert.Contains(Objectives(lines), found => Math.Abs((found / objective) - 1) <= RelativeDifference);
    }

    private static IEnumerable<double> Objectives(string text) =>
        Objective().Matches(text).Select(match => double.Parse(match.Groups[1].Value, CultureInfo.InvariantCulture));

    [GeneratedRegex(@"^(optimal|stationary)(?=:)|(?<=  )(met|missed|unclear)(?= *$)", RegexOptions.Multiline)]
    private static partial Regex Verdict();

    [GeneratedRegex(@"\b[Oo]bjective +(-?\d+(\.\d+)?)")]
    private static partial Regex Objective();
}
