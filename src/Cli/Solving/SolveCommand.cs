using System.CommandLine;
using System.Diagnostics;
using CompositeOpt.Cli.Assessing;
using CompositeOpt.Cli.Input;
using CompositeOpt.Cli.Output;
using CompositeOpt.Cli.Reporting;
using CompositeOpt.Cli.TwoStage;
using CompositeOpt.Core.Loop;
using CompositeOpt.Evaluation.Oracle;
using CompositeOpt.Evaluation.Splitting;
using CompositeOpt.Formats.Settings;
using CompositeOpt.Formats.Storage;
using CompositeOpt.Modeling.Problems;
using CompositeOpt.Modeling.Results;

namespace CompositeOpt.Cli.Solving;

internal sealed class SolveCommand : Command
{
    private readonly FileOption checkpoint = new("--checkpoint")
    {
        Description = "Save progress here every few seconds, and resume from it if it exists",
    };

    private readonly Option<string> jobId = new("--job-id")
    {
        HelpName = "ID",
        Description = "On a cluster: the job's id. If this model has been submitted under it, follow that job",
    };

    private readonly Terminal terminal;
    private readonly ModelInput input;
    private readonly StartFlag start;
    private readonly ResultOutput output;
    private readonly StudyFlags studies;
    private readonly ReportFlag report;
    private readonly SettingFlags settingFlags;
    private readonly ClusterFlags cluster;
    private readonly TraceFlag trace;
    private readonly SecondStageFlag secondStage;

    public SolveCommand(Terminal terminal)
        : base("solve", "Solve a model file or an SMPS problem")
    {
        this.terminal = terminal;
        input = new ModelInput(this);
        start = new StartFlag(this);
        output = new ResultOutput(this, terminal);
        studies = new StudyFlags(this);
        report = new ReportFlag(this);
        settingFlags = new SettingFlags(this, SettingTable.All);
        secondStage = new SecondStageFlag(this);
        Add(checkpoint);
        trace = new TraceFlag(this);
        cluster = new ClusterFlags(this);
        Add(jobId);
        this.AddExamples(
            "solve model.yaml",
            "solve model.yaml --samples 1e7 --time-limit 60 --output result.json",
            "solve model.yaml --validate 1e6 --report report.html",
            "solve problem.cor --risk cvar:0.95 --json",
            "solve model.yaml --cluster redis://localhost:6379");
        SetAction((flags, _) => RunAsync(flags));
    }

    private async Task<int> RunAsync(ParseResult flags)
    {
        var began = Stopwatch.GetTimestamp();
        var flagged = settingFlags.Apply(flags, new RunSettings());
        var onCluster = cluster.IsGiven(flags);
        RefuseMisplacedFlags(flags, flagged, onCluster);
        output.Check(flags, input.Path(flags));

        var engines = new Engines();
        if (!onCluster && (flagged.Engine == Engine.Embedded || (flagged.Engine is null && input.SeemsToNeedGrains(flags))))
            engines.StartEmbedded();

        using var tracing = trace.Start(flags, terminal, output.IsJson(flags));
        var (model, settings) = input.Load(flags);
        settings = settingFlags.Apply(flags, settings);
        var problemFiles = input.Files(flags, model);
        secondStage.Check(flags, model, problemFiles);
        output.Check(flags, problemFiles);
        studies.Check(flags, model);
        report.Check(flags, problemFiles);
        model = start.Apply(flags, model);

        // Even for a cluster the model is split here, so that a fault in it shows before anything is sent.
        var form = CompositeForm.Of(model);
        var loading = Stopwatch.GetElapsedTime(began);

        using var interruption = new Interruption(alsoOnTerminate: !onCluster);
        var result = await output.FollowAsync(flags, onIteration => onCluster
            ? SolveOnClusterAsync(flags, model, settings, report.Observe(flags, onIteration), interruption.Token)
            : SolveHereAsync(flags, engines, form, settings, report.Observe(flags, onIteration), interruption.Token));
        (result, var findings) = await studies.RunAsync(flags, model, settings, result.Since(began, loading), interruption.Token);
        var exitCode = output.Present(flags, result, findings.WriteFields);
        if (!output.IsJson(flags))
            AppraisalText.Write(terminal.Out, findings);
        report.Write(flags, terminal, model.Name ?? Path.GetFileName(input.Path(flags)), model, settings, result, findings);
        secondStage.Write(flags, model, result, terminal, interruption.Token);
        return exitCode;
    }

    private void RefuseMisplacedFlags(ParseResult flags, RunSettings flagged, bool onCluster)
    {
        if (onCluster && (flagged.Engine is not null || flagged.Threads is not null || flags.GetValue(checkpoint) is not null))
            throw new InputException(
                "--engine, --threads and --checkpoint apply to a solve in this process, and not with --cluster");
        if (!onCluster && flags.GetValue(jobId) is not null)
            throw new InputException("--job-id needs --cluster");
    }

    private async Task<SolveResult> SolveHereAsync(
        ParseResult flags, Engines engines, CompositeForm form, RunSettings settings, Action<Iteration>? onIteration,
        CancellationToken cancellation)
    {
        var file = flags.GetValue(checkpoint) is { } path ? new CheckpointFile(path, form.Model, settings) : null;
        var hooks = new SolveHooks
        {
            OnIteration = onIteration,
            OnCheckpoint = file is null ? null : file.OfferAsync,
            Resume = file?.Load(),
        };
        var result = await engines.SolveAsync(form, settings, hooks, cancellation);
        if (result.Status is not (SolveStatus.Limit or SolveStatus.Cancelled or SolveStatus.Failed))
            file?.Delete();
        return result;
    }

    private async Task<SolveResult> SolveOnClusterAsync(
        ParseResult flags, Model model, RunSettings settings, Action<Iteration>? onIteration, CancellationToken cancellation)
    {
        await using var optimizer = cluster.Connect(flags);
        var job = await optimizer.SubmitAsync(new Problem(model, settings), flags.GetValue(jobId), cancellation);
        terminal.Note($"Job {job.Id}");
        return await job.FollowAsync(onIteration, cancellation);
    }
}
