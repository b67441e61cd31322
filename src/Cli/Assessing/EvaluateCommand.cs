using System.CommandLine;
using CompositeOpt.Cli.Flags;
using CompositeOpt.Cli.Output;
using CompositeOpt.Client.Tooling;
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
    private readonly SettingFlags settings;
    private readonly ClusterFlags cluster;

    public EvaluateCommand(Terminal terminal)
        : base("evaluate", "Price a decision on a fresh sample or another table, with confidence intervals")
    {
        this.terminal = terminal;
        this.AddRange([at, json, output]);
        input = new ModelInput(this);
        var applicable = FlaggedSettings.All.Where(setting => setting.Flag is "--feasibility-tolerance" or "--threads");
        settings = new SettingFlags(this, applicable);
        cluster = new ClusterFlags(this);
        this.AddExamples(
            "evaluate model.yaml --at result.json --samples 1e6",
            "evaluate model.yaml --at result.json --data next-year.csv",
            "evaluate model.yaml --at result.json --samples 1e9 --cluster redis://localhost:6379");
        SetAction((flags, _) => RunAsync(flags));
    }

    private static string Describe(Problem problem, Appraisal appraisal) => problem switch
    {
        { Scenarios: 0 } => "this model, which has no scenarios",
        { IsSampled: true } => AppraisalText.FreshScenarios(appraisal),
        { DataFile: { } table } => Invariant($"the {appraisal.Scenarios:N0} rows of {table}"),
        _ => Invariant($"all {appraisal.Scenarios:N0} scenarios"),
    };

    private async Task<int> RunAsync(ParseResult flags)
    {
        var problem = settings.Read(flags).Apply(input.Load(flags, CancellationToken.None));
        OutputFiles.Check(flags, output, input.Files(flags, problem));
        var decision = problem.ReadDecision(flags.GetRequiredValue(at));
        await using var optimizer = cluster.ConnectIfGiven(flags, settings.Read(flags).OfProcess())
            ?? new Optimizer(new() { Threads = ProcessSettings.Of(problem).Threads });
        var appraisal = await optimizer.EvaluateAsync(problem, decision);
        if (flags.GetValue(json))
            terminal.Out.Write(appraisal.ToJson());
        else
            AppraisalText.Write(terminal.Out, appraisal, Describe(problem, appraisal));
        terminal.Warn(appraisal.Warnings);
        if (flags.GetValue(output) is { } file)
            UserFiles.Write(file, appraisal.ToJson());
        return ExitCode.Success;
    }
}
