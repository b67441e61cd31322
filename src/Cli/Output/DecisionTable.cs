using System.Globalization;
using CompositeOpt.Client.Tooling;

namespace CompositeOpt.Cli.Output;

/// <summary>
/// A decision as CSV, with a row for each entry. Each set has a column, so a spreadsheet can filter or pivot on it.
/// </summary>
internal static class DecisionTable
{
    /// <summary>The heading of an index that is only a number.</summary>
    private const string Numbered = "index";

    public static void Write(TextWriter file, IReadOnlyList<VariableValue> decision)
    {
        var headings = decision.SelectMany(Headings).Distinct().ToList();
        var texts = decision.SelectMany(variable => variable.Labels.SelectMany(each => each).Append(variable.Name));
        file.Write(Csv.MarkFor(texts.Concat(headings)));
        file.Write(Csv.Line(["variable", .. headings.Select(UserText.Cell), "value"]));
        foreach (var variable in decision)
        {
            var own = Headings(variable);
            var indices = headings.ConvertAll(own.IndexOf);
            foreach (var (entry, value) in variable.Values.Index())
            {
                var labels = indices.Select(index => index < 0 ? "" : Label(variable, entry, index));
                file.Write(Csv.Line([UserText.Cell(variable.Name), .. labels, Csv.Number(value)]));
            }
        }
    }

    private static string Label(VariableValue variable, int entry, int index) => variable.Labels.Count > 0
        ? UserText.Cell(variable.Labels[entry][index])
        : (entry + 1).ToString(CultureInfo.InvariantCulture);

    /// <summary>A heading for each index. One that is taken, as by a set that occurs twice, gets a number.</summary>
    private static List<string> Headings(VariableValue variable)
    {
        var count = variable.Labels is [var first, ..] ? first.Count : variable.IsVector ? 1 : 0;
        List<string> headings = [];
        for (var index = 0; index < count; index++)
        {
            var set = variable.Sets.ElementAtOrDefault(index) is { Length: > 0 } name ? name : Numbered;
            var isTaken = set is "variable" or "value" || headings.Contains(set);
            headings.Add(isTaken ? $"{set} {index + 1}" : set);
        }

        return headings;
    }
}
