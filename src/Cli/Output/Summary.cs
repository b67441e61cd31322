using CompositeOpt.Client.Tooling;
using static System.FormattableString;

namespace CompositeOpt.Cli.Output;

/// <summary>A result for a person to read.</summary>
internal static class Summary
{
    /// <summary>A longer table is cut short, so that the verdict above it stays on the screen.</summary>
    private const int MostRows = 30;

    /// <summary>So many entries of a vector fit on its line, and so many with labels have a line each.</summary>
    private const int MostEntries = 10;

    public static void Write(TextWriter output, SolveResult result)
    {
        output.WriteLine($"{UserText.NameOf(result.Status)}: {UserText.Printable(result.Message)}");
        if (result.Variables.Count > 0)
            WriteTables(output, result);
        foreach (var warning in result.Warnings)
            output.WriteLine($"\nwarning: {UserText.Printable(warning)}");
    }

    private static void WriteTables(TextWriter output, SolveResult result)
    {
        output.WriteLine();
        Columns.Write(output, Figures(result));
        var variables = result.Variables.SelectMany(Rows).ToList();
        WriteTable(output, ["Variable", "Value"], variables, variables.Count);
        WriteTable(output, ["Starts", "Status", "Objective"], result.Starts.Select(Row), result.Starts.Count);

        // Where not all fit, the violated ones are those to see.
        var constraints = result.Constraints.Count <= MostRows
            ? result.Constraints.AsEnumerable()
            : result.Constraints.OrderByDescending(constraint => constraint.Violation);
        var rows = constraints.Select(constraint => Row(constraint, result));
        WriteTable(output, ["Constraint", "Value", "Limit", ""], rows, result.Constraints.Count);
        var checks = result.Checks.OrderBy(check => check.Agrees);
        WriteTable(output, CheckText.Header, checks.Select(CheckText.Row), result.Checks.Count);
    }

    private static void WriteTable(TextWriter output, string[] header, IEnumerable<string[]> rows, int count)
    {
        if (count == 0)
            return;
        output.WriteLine();
        Columns.Write(output, rows.Take(MostRows).Prepend(header));
        if (count > MostRows)
            output.WriteLine($"... and {count - MostRows} more, which --json gives");
    }

    private static IEnumerable<string[]> Figures(SolveResult result)
    {
        yield return ["Objective", Invariant($"{result.Objective:G10}")];
        if (result.Bound is { } bound)
            yield return [result.Maximize ? "Upper bound" : "Lower bound", Invariant($"{bound:G10}")];
        if (result.RelativeGap is { } gap)
            yield return ["Relative gap", Invariant($"{gap:G3}")];
        yield return ["Violation", Invariant($"{result.Violation:G3}")];
        if (double.IsFinite(result.Stationarity))
            yield return ["Stationarity", Invariant($"{result.Stationarity:G3}")];
        var drawn = result.Sampling == SamplingMethod.Importance ? ", sampled by importance" : "";
        if (result.Scenarios > 0)
            yield return ["Scenarios", Invariant($"{result.Scenarios:N0}{drawn}")];
        var counts = result.Iterations;
        var steps = Invariant($"{counts.Serious} serious, {counts.Null} null, {counts.Backtracking} backtracking");
        yield return result.Nodes is { } nodes
            ? ["Nodes", Invariant($"{nodes:N0}")]
            : ["Iterations", Invariant($"{counts.Outer} outer; {steps}")];
        var (total, load, solve) = result.Seconds;
        yield return ["Seconds", Invariant($"{total:F2} in all; {load:F2} to load, {solve:F2} to solve")];
    }

    private static string[] Row(StartOutcome start) =>
        [Invariant($"{start.Count}"), UserText.NameOf(start.Status), Invariant($"{start.Objective:G10}")];

    // Of a long variable with labels, such as the flows of a network, the entries to see are those that are not 0.
    private static IEnumerable<string[]> Rows(VariableValue variable)
    {
        if (variable.Labels.Count == 0)
            return [[variable.Name, Entries(variable)]];
        var values = variable.Values;
        var allFit = values.Count <= MostEntries;
        var telling = Enumerable.Range(0, values.Count).Where(i => allFit || values[i] != 0).ToList();
        var rows = telling.Take(MostEntries).Select(i => new[] { variable.NameOf(i), Invariant($"{values[i]:G8}") });
        var omitted = values.Count - Math.Min(telling.Count, MostEntries);
        var rest = telling.Count > MostEntries ? $"{omitted} more, which --decision writes" : $"0 in {omitted} entries";
        return omitted == 0 ? rows : rows.Append([$"{variable.Name}[...]", rest]);
    }

    private static string Entries(VariableValue variable)
    {
        var entries = string.Join(", ", variable.Values.Take(MostEntries).Select(value => Invariant($"{value:G8}")));
        return !variable.IsVector ? entries
            : variable.Values.Count <= MostEntries ? $"[{entries}]"
            : $"[{entries}, ... {variable.Values.Count} in all]";
    }

    private static string? ReliabilityIndex(ConstraintValue constraint) =>
        constraint.ReliabilityIndex is { } index ? Invariant($"reliability index {index:F3}") : null;

    private static string[] Row(ConstraintValue constraint, SolveResult result)
    {
        var text = string.Join(' ', constraint.Text.Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries));
        string?[] notes =
        [
            constraint.FailureProbability switch
            {
                null => null,
                0 when constraint.IsProbability => UnseenFailure.Remark(result),
                _ when constraint.IsProbability => ReliabilityIndex(constraint),
                0 => $"buffered; {UnseenFailure.Remark(result)}",
                var ordinary => Invariant($"buffered; the ordinary failure probability is {ordinary:G4}"),
            },
            constraint.Violation > 0 ? Invariant($"violated by {constraint.Violation:G3}") : null,
            constraint.Multiplier is { } rate and not 0 ? Invariant($"multiplier {rate:G4}") : null,
        ];
        return
        [
            Columns.Shortened(text, first: 40, last: 30),
            UnseenFailure.HidesValue(constraint) ? UnseenFailure.Value : Invariant($"{constraint.Value:G7}"),
            Invariant($"{constraint.Limit:G7}"),
            string.Join("; ", notes.OfType<string>()),
        ];
    }
}
