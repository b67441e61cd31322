using System.CommandLine;
using CompositeOpt.Cli.Output;
using CompositeOpt.Client.Tooling;

namespace CompositeOpt.Cli.Flags;

/// <summary>How a solve is shown while it runs, and where its result goes.</summary>
internal sealed class ResultFlags
{
    private readonly Option<bool> json = new("--json")
    {
        Description = "Print the result as JSON, and nothing else on standard output",
    };

    private readonly FileOption output = new("--output", "-o") { Description = "Write the result's JSON to a file" };
    private readonly FileOption decision = new("--decision")
    {
        HelpName = "FILE.csv",
        Description = "Write the variables as a table, with a row for each entry",
    };

    private readonly Option<bool> quiet = new("--quiet", "-q") { Description = "Show no iterations" };
    private readonly Option<bool> verbose = new("--verbose", "-v")
    {
        Description = "Show every iteration; with --json, on standard error",
    };

    private readonly Terminal terminal;

    public ResultFlags(Command command, Terminal terminal, bool showsIterations = true)
    {
        this.terminal = terminal;
        command.AddRange(showsIterations ? [json, output, decision, quiet, verbose] : [json, output, decision]);
    }

    public bool IsJson(ParseResult flags) => flags.GetValue(json);

    /// <summary>Refuses a file that the result must not go to. It may replace the one that it starts from.</summary>
    public void Check(ParseResult flags, params string[] problemFiles)
    {
        OutputFiles.Check(flags, output, problemFiles, mayReplace: StartFlag.Name);
        OutputFiles.Check(flags, decision, problemFiles);
    }

    /// <summary>Runs a solve, and shows the iterations that it reports. It gets null if none are shown.</summary>
    public async Task<SolveResult> FollowAsync(ParseResult flags, Func<Action<Iteration>?, Task<SolveResult>> solve)
    {
        if (flags.GetValue(quiet))
            return await solve(null);

        var everyRow = flags.GetValue(verbose);
        var showsTable = everyRow || !IsJson(flags);
        var rows = IsJson(flags) ? terminal.Error : terminal.Out;
        using var status = terminal.IsInteractive ? new StatusLine(terminal.Error) : null;
        Action<string> writeRow = status is null ? rows.WriteLine : line => status.WriteAbove(rows, line);
        using var table = showsTable ? new IterationTable(writeRow, everyRow) : null;
        return await solve(status is null && table is null ? null : iteration =>
        {
            status?.Show(iteration);
            table?.Add(iteration);
        });
    }

    /// <summary>Prints and stores a result, and gives the exit code.</summary>
    /// <param name="flags">The command line.</param>
    /// <param name="result">The result.</param>
    /// <param name="findings">The studies of that result, which join it in its JSON.</param>
    public int Present(ParseResult flags, SolveResult result, Findings? findings = null)
    {
        // The result is printed first, so that a disk that has filled up cannot lose it.
        var exitCode = Print(flags, result, findings);
        if (flags.GetValue(output) is { } file)
            UserFiles.Write(file, findings?.ToJson() ?? result.ToJson());
        if (flags.GetValue(decision) is not { } table)
            return exitCode;
        if (result.Variables.Count == 0)
            terminal.Warn("the solve gave no decision, so --decision was not written");
        else
            UserFiles.Write(table, writer => DecisionTable.Write(writer, result.Variables));
        return exitCode;
    }

    /// <summary>Prints a result without storing it, and gives the exit code.</summary>
    public int Print(ParseResult flags, SolveResult result, Findings? findings = null)
    {
        if (IsJson(flags))
            terminal.Out.Write(findings?.ToJson() ?? result.ToJson());
        else
            Summary.Write(terminal.Out, result);

        // The summary has the warnings too, so that a saved one is not read without them.
        if (IsJson(flags) || !terminal.IsOneScreen)
            terminal.Warn(result.Warnings);
        if (result.Status == SolveStatus.Failed)
            terminal.Complain(result.Message);
        return ExitCode.Of(result);
    }
}
