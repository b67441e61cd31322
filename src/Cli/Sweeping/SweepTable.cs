using System.Globalization;
using CompositeOpt.Formats.Storage;
using CompositeOpt.Formats.Text;

namespace CompositeOpt.Cli.Sweeping;

/// <summary>The results of a sweep as CSV: a row for each value of the parameter.</summary>
internal static class SweepTable
{
    public static string ToCsv(SweepRange range, IReadOnlyList<SolveResult> results)
    {
        // The parameter may be a size, so the rows need not all have the same variables and constraints.
        var rows = results.Select(result => Figures(result).DistinctBy(figure => figure.Name).ToDictionary()).ToList();
        var names = results.SelectMany(Figures).Select(figure => figure.Name).Distinct().ToList();
        var lines = results.Select((result, i) => string.Join(',', [
            Number(range.Values[i]), ResultJson.NameOf(result.Status), Number(result.Objective), Number(result.Violation),
            .. names.Select(name => Number(rows[i].GetValueOrDefault(name, double.NaN)))]));
        string[] headings = [range.Name, "status", "objective", "violation", .. names];
        var header = string.Join(',', headings.Select(CsvCell.Of));
        return string.Concat(lines.Prepend(header).Select(line => line + "\n"));
    }

    private static string Number(double value) => double.IsFinite(value) ? value.ToString(CultureInfo.InvariantCulture) : "";

    private static IEnumerable<(string Name, double Value)> Figures(SolveResult result) => result.Variables
        .SelectMany(variable =>
            variable.Values.Select((value, i) => (variable.IsVector ? $"{variable.Name}[{i + 1}]" : variable.Name, value)))
        .Concat(result.Constraints.Select(constraint => (constraint.Text, constraint.Value)));
}
