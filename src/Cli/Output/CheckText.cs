using static System.FormattableString;

namespace CompositeOpt.Cli.Output;

/// <summary>What a fresh sample says of a result's tails, for the terminal and the report.</summary>
internal static class CheckText
{
    public static string[] Header => ["On a fresh sample", "Estimate", "95% interval", "Index", "Effective size", ""];

    public static string[] Row(TailCheck check)
    {
        // A measure may need more digits than a probability to tell the ends of its interval apart.
        string Show(double? number) => check.Limit is null ? Invariant($"{number:G6}") : Invariant($"{number:0.00e0}");
        var isUnseen = double.IsNaN(check.Value);
        var interval = check.Upper is null ? ""
            : isUnseen ? $"below {Show(check.Upper)}"
            : $"{Show(check.Lower)} to {Show(check.Upper)}";
        return
        [
            Columns.Shortened(check.Text, first: 40, last: 30),
            isUnseen ? UnseenFailure.Value : Show(check.Value),
            interval,
            Invariant($"{check.ReliabilityIndex:F2}"),
            Invariant($"{check.EffectiveSampleSize:N0}"),
            check.Agrees ? "agrees" : "disagrees",
        ];
    }
}
