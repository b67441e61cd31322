using System.CommandLine;
using CompositeOpt.Cli.Input;
using CompositeOpt.Cli.Output;
using CompositeOpt.Formats.Mps;
using CompositeOpt.Formats.Storage;
using CompositeOpt.Studies.Extensive;

namespace CompositeOpt.Cli.TwoStage;

internal sealed class ExportCommand : Command
{
    private readonly FileOption extensive = new("--extensive")
    {
        HelpName = "FILE.mps",
        Description = "Write the extensive form here, as free-format MPS",
        Required = true,
    };

    private readonly Terminal terminal;
    private readonly ModelInput input;

    public ExportCommand(Terminal terminal)
        : base("export", "Write a linear problem under a polyhedral measure as one linear program, for any other solver")
    {
        this.terminal = terminal;
        input = new ModelInput(this);
        Add(extensive);
        this.AddExamples("export problem.cor --risk cvar:0.95 --extensive all.mps",
            "export model.yaml --samples 200 --extensive all.mps");
        SetAction(Run);
    }

    private int Run(ParseResult flags)
    {
        var path = flags.GetRequiredValue(extensive);
        var (model, _) = input.Load(flags);
        OutputFiles.Check(flags, extensive, input.Files(flags, model));
        var form = ExtensiveForm.Of(model);
        AtomicFile.WriteText(path, file => MpsWriter.Write(form, file));

        foreach (var warning in model.Warnings)
            terminal.Warn(warning);
        var matrix = form.Program.Matrix;
        terminal.Note($"Wrote {matrix.RowCount} rows, {matrix.ColumnCount} columns and {matrix.Values.Length} entries.");
        return ExitCode.Success;
    }
}
