using System.CommandLine;
using CompositeOpt.Cli.Flags;
using CompositeOpt.Cli.Output;
using CompositeOpt.Client.Tooling;

namespace CompositeOpt.Cli.TwoStage;

/// <summary>The option that writes what the second stages do at the decision found.</summary>
internal sealed class SecondStageFlag
{
    private readonly FileOption table = new("--second-stage")
    {
        HelpName = "FILE.csv",
        Description = "Write each scenario's second-stage cost, worst-case weight and decisions",
    };

    public SecondStageFlag(Command command) => command.Add(table);

    /// <summary>Refuses the option before the solve, if it could not be honoured after it.</summary>
    public void Check(ParseResult flags, Problem problem, string[] problemFiles)
    {
        if (flags.GetValue(table) is null)
            return;
        _ = problem.GetSecondStageTable();
        OutputFiles.Check(flags, table, problemFiles);
    }

    public void Write(
        ParseResult flags, Problem problem, SolveResult result, Terminal terminal, CancellationToken cancellation)
    {
        if (flags.GetValue(table) is not { } path)
            return;
        if (result.Status == SolveStatus.Cancelled || result.Variables.Count == 0)
        {
            var cause = result.Status == SolveStatus.Cancelled ? "was cancelled" : "gave no decision";
            terminal.Warn($"the solve {cause}, so --second-stage was not written");
            return;
        }

        try
        {
            UserFiles.Write(path, file => WriteCsv(file, problem.GetSecondStageTable(), result, cancellation));
        }
        catch (OperationCanceledException)
        {
            terminal.Warn("--second-stage was interrupted, and was not written");
        }
    }

    private static void WriteCsv(
        TextWriter file, SecondStageTable table, SolveResult result, CancellationToken cancellation)
    {
        file.Write(Csv.MarkFor(table.Columns));
        file.Write(Csv.Line(["scenario", "probability", .. table.Columns.Select(UserText.Cell)]));
        foreach (var row in table.Rows(result.Variables, cancellation))
        {
            var numbers = row.Values.Prepend(row.Probability).Select(Csv.Number);
            file.Write(Csv.Line([UserText.Cell(row.Scenario), .. numbers]));
        }
    }
}
