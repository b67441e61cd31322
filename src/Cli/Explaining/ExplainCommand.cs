using System.CommandLine;
using CompositeOpt.Cli.Input;
using CompositeOpt.Cli.Output;
using CompositeOpt.Evaluation.Oracle;
using CompositeOpt.Evaluation.Splitting;
using CompositeOpt.Formats.Settings;
using CompositeOpt.Modeling.Text;
using CompositeOpt.Studies.Assessment;
using CompositeOpt.Studies.Explaining;

namespace CompositeOpt.Cli.Explaining;

internal sealed class ExplainCommand : Command
{
    public ExplainCommand(Terminal terminal)
        : base("explain", "Check a model without solving it, and show how it would be solved")
    {
        var input = new ModelInput(this);
        var settingFlags = new SettingFlags(this, SettingTable.OfJob);
        this.AddExamples("explain model.yaml", "explain model.yaml --samples 1e8", "explain problem.cor --risk cvar:0.95");
        SetAction(flags =>
        {
            var (model, settings) = input.Load(flags);
            var sections = new Explanation(CompositeForm.Of(model), settingFlags.Apply(flags, settings).Solver).Sections();
            terminal.Out.WriteLine(
                $"{Spelling.Printable(model.Name ?? input.Path(flags))}: minimise f0(x) + h(F(x)) over x in X\n");
            Columns.Write(terminal.Out, sections.SelectMany(section =>
                section.Lines.Select((line, i) => new[] { i == 0 ? section.Heading : "", line })));
            var thinTails = model.Scenarios is { IsSample: true } ? ThinTails.Warnings(model, "this sample") : [];
            foreach (var warning in model.Warnings.Concat(thinTails))
                terminal.Warn(warning);
            return ExitCode.Success;
        });
    }
}
