using CompositeOpt.Formats.Storage;
using CompositeOpt.Modeling.Text;
using static System.FormattableString;

namespace CompositeOpt.Cli.Output;

/// <summary>A result for a person to read.</summary>
internal static class Summary
{
    private const int MostRows = 30;
    private const int MostEntries = 10;

    public static void Write(TextWriter output, SolveResult result)
    {
        output.WriteLine($"{ResultJson.NameOf(result.Status)}: {Spelling.Printable(result.Message)}");
        if (result.Variables.Count == 0)
            return;

        output.WriteLine();
        Columns.Write(output, Figures(result));
        output.WriteLine();
        Columns.Write(output, [["Variable", "Value"],
            .. result.Variables.Take(MostRows).Select(variable => new[] { variable.Name, Entries(variable) })]);
        WriteOmitted(output, result.Variables.Count);
        WriteStarts(output, result.Starts);
        if (result.Constraints.Count == 0)
            return;

        // Where not all fit, the violated ones are those to see.
        var constraints = result.Constraints.Count <= MostRows
            ? result.Constraints
            : result.Constraints.OrderByDescending(constraint => constraint.Violation).Take(MostRows);
        output.WriteLine();
        Columns.Write(output, [["Constraint", "Value", "Limit", ""], .. constraints.Select(Row)]);
        WriteOmitted(output, result.Constraints.Count);
    }

    private static void WriteStarts(TextWriter output, IReadOnlyList<StartOutcome> starts)
    {
        if (starts.Count == 0)
            return;
        output.WriteLine();
        Columns.Write(output, [["Starts", "Status", "Objective"], .. starts.Take(MostRows).Select(start => new[]
        {
            Invariant($"{start.Count}"), ResultJson.NameOf(start.Status), Invariant($"{start.Objective:G10}"),
        })]);
        WriteOmitted(output, starts.Count);
    }

    private static IEnumerable<string[]> Figures(SolveResult result)
    {
        var (counts, seconds) = (result.Iterations, result.Seconds);
        yield return ["Objective", Invariant($"{result.Objective:G10}")];
        if (result.Bound is { } bound)
            yield return [result.Maximize ? "Upper bound" : "Lower bound", Invariant($"{bound:G10}")];
        yield return ["Violation", Invariant($"{result.Violation:G3}")];
        if (double.IsFinite(result.Stationarity))
            yield return ["Stationarity", Invariant($"{result.Stationarity:G3}")];
        if (result.Scenarios > 0)
            yield return ["Scenarios", Invariant($"{result.Scenarios:N0}")];
        yield return ["Iterations",
            Invariant($"{counts.Outer} outer; {counts.Serious} serious, {counts.Null} null, {counts.Backtracking} backtracking")];
        yield return ["Seconds", Invariant($"{seconds.Total:F2} in all; {seconds.Load:F2} to load, {seconds.Solve:F2} to solve")];
    }

    private static string Entries(VariableValue variable)
    {
        var entries = string.Join(", ", variable.Values.Take(MostEntries).Select(value => Invariant($"{value:G8}")));
        return !variable.IsVector ? entries
            : variable.Values.Count <= MostEntries ? $"[{entries}]"
            : $"[{entries}, ... {variable.Values.Count} in all]";
    }

    private static string[] Row(ConstraintValue constraint)
    {
        var text = string.Join(' ', constraint.Text.Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries));
        string?[] notes =
        [
            constraint.FailureProbability is { } ordinary
                ? Invariant($"buffered; the ordinary failure probability is {ordinary:G4}")
                : null,
            constraint.Violation > 0 ? Invariant($"violated by {constraint.Violation:G3}") : null,
            constraint.Multiplier is { } rate and not 0 ? Invariant($"multiplier {rate:G4}") : null,
        ];
        return
        [
            Columns.Shortened(text, first: 40, last: 15),
            Invariant($"{constraint.Value:G7}"), Invariant($"{constraint.Limit:G7}"), string.Join("; ", notes.OfType<string>()),
        ];
    }

    private static void WriteOmitted(TextWriter output, int count)
    {
        if (count > MostRows)
            output.WriteLine($"... and {count - MostRows} more, which --json gives");
    }
}
