using System.Globalization;
using CompositeOpt.Cli.Output;
using CompositeOpt.Client.Tooling;

namespace CompositeOpt.Cli.Sweeping;

/// <summary>The results of a sweep as CSV: a row for each value of the parameter.</summary>
internal static class SweepTable
{
    public static string ToCsv(SweepRange range, IReadOnlyList<SolveResult> results)
    {
        // The parameter may be a size, so the rows need not all have the same variables and constraints.
        var names = results.SelectMany(Figures).Select(figure => figure.Name).Distinct().ToList();
        string[] headings = [range.Name, "status", "objective", "violation", .. names];
        var rows = results.Select((result, i) => Row(range.Values[i], result, names));
        return string.Concat(rows.Prepend(Csv.Line(headings.Select(UserText.Cell))));
    }

    private static string Row(double parameter, SolveResult result, List<string> names)
    {
        var figures = Figures(result).DistinctBy(figure => figure.Name).ToDictionary();
        var named = names.Select(name => figures.GetValueOrDefault(name, double.NaN));
        double[] numbers = [result.Objective, result.Violation, .. named];
        return Csv.Line([Number(parameter), UserText.NameOf(result.Status), .. numbers.Select(Number)]);
    }

    private static string Number(double value) =>
        double.IsFinite(value) ? value.ToString(CultureInfo.InvariantCulture) : "";

    private static IEnumerable<(string Name, double Value)> Figures(SolveResult result) =>
        Entries.Of(result.Variables).Concat(result.Constraints.Select(row => (row.Text, row.Value)));
}
