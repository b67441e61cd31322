using System.CommandLine;
using CompositeOpt.Cli.Input;
using CompositeOpt.Cli.Output;
using CompositeOpt.Formats.Settings;
using CompositeOpt.Formats.Storage;
using CompositeOpt.Modeling.Problems;
using CompositeOpt.Modeling.Scenarios;
using CompositeOpt.Studies.Assessment;
using static System.FormattableString;

namespace CompositeOpt.Cli.Assessing;

internal sealed class EvaluateCommand : Command
{
    private readonly FileOption at = new("--at")
    {
        HelpName = "RESULT.json",
        Description = "The decision to price",
        Required = true,
    };

    private readonly Option<bool> json = new("--json") { Description = "Print only JSON on standard output" };
    private readonly FileOption output = new("--output", "-o") { Description = "Write that JSON to a file" };
    private readonly Terminal terminal;
    private readonly ModelInput input;
    private readonly SettingFlags settingFlags;

    public EvaluateCommand(Terminal terminal)
        : base("evaluate", "Price a decision on a fresh sample or another table, with confidence intervals")
    {
        this.terminal = terminal;
        this.AddRange([at, json, output]);
        input = new ModelInput(this);
        var applicable = SettingTable.All.Where(setting => setting.Flag is "--feasibility-tolerance" or "--threads");
        settingFlags = new SettingFlags(this, applicable);
        this.AddExamples(
            "evaluate model.yaml --at result.json --samples 1e6", "evaluate model.yaml --at result.json --data next-year.csv");
        SetAction(Run);
    }

    private static string Describe(Model model, Appraisal appraisal) => model.Scenarios switch
    {
        null => "this model, which has no scenarios",
        { IsSample: true } => AppraisalText.FreshScenarios(appraisal),
        TableScenarios table => Invariant($"the {table.Count:N0} rows of {table.FileName}"),
        _ => Invariant($"all {appraisal.Scenarios:N0} scenarios"),
    };

    private int Run(ParseResult flags)
    {
        var (model, settings) = input.Load(flags);
        settings = settingFlags.Apply(flags, settings);
        OutputFiles.Check(flags, output, input.Files(flags, model));
        var point = DecisionFile.Read(flags.GetRequiredValue(at), model, isStart: false);
        if (model.Scenarios is { IsSample: true } sample)
            model = FreshSample.Of(model, sample.Count, StudyFlags.ValidationPurpose);

        var parallel = StudyFlags.Threads(settings, CancellationToken.None);
        var appraisal = new Appraiser(model, point, settings.Solver.FeasibilityTolerance, parallel).Appraise();
        appraisal = appraisal with { Warnings = [.. model.Warnings, .. appraisal.Warnings] };
        if (flags.GetValue(json))
            terminal.WriteJson(AppraisalJson.Document(appraisal));
        else
            AppraisalText.Write(terminal.Out, appraisal, Describe(model, appraisal));
        foreach (var warning in appraisal.Warnings)
            terminal.Warn(warning);
        if (flags.GetValue(output) is { } file)
            AtomicFile.Write(file, AppraisalJson.Document(appraisal));
        return ExitCode.Success;
    }
}
