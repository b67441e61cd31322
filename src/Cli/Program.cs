using System.CommandLine;
using CompositeOpt.Cli.Assessing;
using CompositeOpt.Cli.Explaining;
using CompositeOpt.Cli.Flags;
using CompositeOpt.Cli.Jobs;
using CompositeOpt.Cli.Output;
using CompositeOpt.Cli.Solving;
using CompositeOpt.Cli.Sweeping;
using CompositeOpt.Cli.Templates;
using CompositeOpt.Cli.TwoStage;

namespace CompositeOpt.Cli;

internal static class Program
{
    private const string Description = "Optimisation under uncertainty: risk, reliability and two-stage models.";

    /// <summary>Every command. A new one is a class of its own and a line here.</summary>
    public static RootCommand Commands(Terminal terminal) => new(Description)
    {
        new SolveCommand(terminal),
        new NewCommand(terminal),
        new ExplainCommand(terminal),
        new EvaluateCommand(terminal),
        new SweepCommand(terminal),
        new ExportCommand(terminal),
        new SubmitCommand(terminal),
        new StatusCommand(terminal),
        new WatchCommand(terminal),
        new ResultCommand(terminal),
        new CancelCommand(terminal),
        new DeleteCommand(terminal),
        new JobsCommand(terminal),
    };

    public static async Task<int> RunAsync(string[] args, Terminal terminal)
    {
        try
        {
            var withoutResponseFiles = new ParserConfiguration { ResponseFileTokenReplacer = null };
            var parsed = Commands(terminal).Parse(args.Length == 0 ? ["--help"] : args, withoutResponseFiles);
            Usage.Check(parsed);
            return await parsed.InvokeAsync(new InvocationConfiguration
            {
                EnableDefaultExceptionHandler = false,
                ProcessTerminationTimeout = null,
                Output = terminal.Out,
                Error = terminal.Error,
            });
        }
        catch (OperationCanceledException)
        {
            terminal.Complain("interrupted");
            return ExitCode.Failure;
        }
        catch (Exception error)
        {
            var showsStack = Environment.GetEnvironmentVariable("COMPOSITEOPT_DEBUG") is not null;
            terminal.Complain(showsStack ? error.ToString() : error.Message);
            return error is InputException ? ExitCode.BadInput : ExitCode.Failure;
        }
    }

    private static Task<int> Main(string[] args) => RunAsync(args, Terminal.OfProcess());
}
