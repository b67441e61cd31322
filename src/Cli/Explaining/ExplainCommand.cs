using System.CommandLine;
using CompositeOpt.Cli.Flags;
using CompositeOpt.Cli.Output;
using CompositeOpt.Client.Tooling;

namespace CompositeOpt.Cli.Explaining;

internal sealed class ExplainCommand : Command
{
    private readonly Terminal terminal;
    private readonly ModelInput input;
    private readonly SettingFlags settings;

    public ExplainCommand(Terminal terminal)
        : base("explain", "Check a model without solving it, and show how it would be solved")
    {
        this.terminal = terminal;
        input = new ModelInput(this);
        settings = new SettingFlags(this, FlaggedSettings.OfJob);
        this.AddExamples(
            "explain model.yaml",
            "explain model.yaml --samples 1e8",
            "explain problem.cor --risk cvar:0.95");
        SetAction(Run);
    }

    private static IEnumerable<string[]> Rows((string Heading, IReadOnlyList<string> Lines) section) =>
        section.Lines.Select((line, i) => new[] { i == 0 ? section.Heading : "", line });

    private int Run(ParseResult flags)
    {
        var problem = settings.Read(flags).Apply(input.Load(flags, CancellationToken.None));
        var explanation = problem.Explain();
        var title = UserText.Printable(problem.Name ?? input.Path(flags));
        terminal.Out.WriteLine($"{title}: minimise f0(x) + h(F(x)) over x in X\n");
        Columns.Write(terminal.Out, explanation.Sections.SelectMany(Rows));
        terminal.Warn(explanation.Warnings);
        return ExitCode.Success;
    }
}
