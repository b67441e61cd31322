using System.CommandLine;
using CompositeOpt.Cli.Flags;
using CompositeOpt.Cli.Output;

namespace CompositeOpt.Cli.TwoStage;

internal sealed class ExportCommand : Command
{
    private const string Purpose =
        "Write a linear problem under a polyhedral measure as one linear or mixed-integer program";

    private const string OtherSample =
        "The file holds a plain sample, but a solve samples this model by importance, so their optima differ.";

    private readonly FileOption extensive = new("--extensive")
    {
        HelpName = "FILE.mps",
        Description = "Write the extensive form here, as free-format MPS",
        Required = true,
    };

    private readonly Terminal terminal;
    private readonly ModelInput input;

    public ExportCommand(Terminal terminal)
        : base("export", Purpose)
    {
        this.terminal = terminal;
        input = new ModelInput(this);
        Add(extensive);
        this.AddExamples(
            "export problem.cor --risk cvar:0.95 --extensive all.mps",
            "export model.yaml --samples 200 --extensive all.mps");
        SetAction(Run);
    }

    private int Run(ParseResult flags)
    {
        // A process that the signal ended would leave its temporary file behind.
        using var interruption = new Interruption();
        var problem = input.Load(flags, interruption.Token);
        OutputFiles.Check(flags, extensive, input.Files(flags, problem));
        var path = flags.GetRequiredValue(extensive);
        var (rows, columns, entries) = problem.ExportExtensiveForm(path, interruption.Token);
        terminal.Warn(problem.Warnings);
        if (problem.IsSampledByImportance())
            terminal.Warn(OtherSample);
        terminal.Note($"Wrote {rows} rows, {columns} columns and {entries} entries.");
        return ExitCode.Success;
    }
}
