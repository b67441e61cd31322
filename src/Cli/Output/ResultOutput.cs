using System.CommandLine;
using System.Text.Json;
using CompositeOpt.Cli.Input;
using CompositeOpt.Formats.Storage;

namespace CompositeOpt.Cli.Output;

/// <summary>How a solve is shown while it runs, and where its result goes.</summary>
internal sealed class ResultOutput
{
    private readonly Option<bool> json = new("--json")
    {
        Description = "Print the result as JSON, and nothing else on standard output",
    };

    private readonly FileOption output = new("--output", "-o") { Description = "Write the result's JSON to a file" };
    private readonly Option<bool> quiet = new("--quiet", "-q") { Description = "Show no iterations" };
    private readonly Option<bool> verbose = new("--verbose", "-v")
    {
        Description = "Show every iteration; with --json, on standard error",
    };

    private readonly Terminal terminal;

    public ResultOutput(Command command, Terminal terminal, bool showsIterations = true)
    {
        this.terminal = terminal;
        command.AddRange(showsIterations ? [json, output, quiet, verbose] : [json, output]);
    }

    public bool IsJson(ParseResult flags) => flags.GetValue(json);

    /// <summary>Refuses a file that the result must not go to. It may replace the result that the solve starts from.</summary>
    public void Check(ParseResult flags, params string[] problemFiles) =>
        OutputFiles.Check(flags, output, problemFiles, mayReplace: StartFlag.Name);

    /// <summary>Runs a solve, and shows the iterations that it reports. It is given null if none would be shown.</summary>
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

    /// <summary>Prints and stores a result, and gives the exit code. <paramref name="more"/> adds fields to its JSON.</summary>
    public int Present(ParseResult flags, SolveResult result, Action<Utf8JsonWriter>? more = null)
    {
        // The result is printed first, so that a disk that has filled up cannot lose it.
        if (IsJson(flags))
            terminal.WriteJson(ResultJson.Write(result, more));
        else
            Summary.Write(terminal.Out, result);
        foreach (var warning in result.Warnings)
            terminal.Warn(warning);
        if (result.Status == SolveStatus.Failed)
            terminal.Complain(result.Message);
        if (flags.GetValue(output) is { } file)
            AtomicFile.Write(file, ResultJson.Write(result, more));
        return ExitCode.Of(result.Status);
    }
}
