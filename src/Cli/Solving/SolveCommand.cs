using System.CommandLine;
using System.Diagnostics;
using CompositeOpt.Cli.Assessing;
using CompositeOpt.Cli.Flags;
using CompositeOpt.Cli.Jobs;
using CompositeOpt.Cli.Output;
using CompositeOpt.Cli.Reporting;
using CompositeOpt.Cli.TwoStage;
using CompositeOpt.Client.Tooling;

namespace CompositeOpt.Cli.Solving;

internal sealed class SolveCommand : Command
{
    private static readonly SolveResult CancelledWhileLoading = new()
    {
        Status = SolveStatus.Cancelled,
        Message = "The solve was cancelled while the problem was loading, and no file was written.",
        Objective = double.NaN,
        Variables = [],
        Violation = double.NaN,
        Stationarity = double.NaN,
        Scenarios = 0,
        Iterations = new IterationCounts(0, 0, 0, 0),
        Seconds = new Timing(0, 0, 0),
    };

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
    private readonly ResultFlags output;
    private readonly StudyFlags studies;
    private readonly ReportFlag report;
    private readonly SettingFlags settings;
    private readonly ClusterFlags cluster;
    private readonly TraceFlag trace;
    private readonly SecondStageFlag secondStage;

    public SolveCommand(Terminal terminal)
        : base("solve", "Solve a model file or an SMPS problem")
    {
        this.terminal = terminal;
        input = new ModelInput(this);
        start = new StartFlag(this);
        output = new ResultFlags(this, terminal);
        studies = new StudyFlags(this);
        report = new ReportFlag(this);
        settings = new SettingFlags(this, FlaggedSettings.All);
        secondStage = new SecondStageFlag(this);
        Add(checkpoint);
        trace = new TraceFlag(this);
        cluster = new ClusterFlags(this);
        Add(jobId);
        var sigterm = new SigtermFlag(this);
        this.AddExamples(
            "solve model.yaml",
            "solve model.yaml --samples 1e7 --time-limit 60 --output result.json",
            "solve model.yaml --validate 1e6 --report report.html",
            "solve problem.cor --risk cvar:0.95 --json",
            "solve model.yaml --cluster redis://localhost:6379");
        SetAction((flags, _) => sigterm.RunAsync(flags, endsAtOnce: cluster.IsGiven(flags), () => RunAsync(flags)));
    }

    /// <summary>The result, with the command's own time added to that of the solve.</summary>
    private static SolveResult Timed(SolveResult result, long began, TimeSpan loading)
    {
        // A solve that was resumed has spent time before this run began.
        var load = result.Seconds.Load + loading.TotalSeconds;
        var total = Math.Max(Stopwatch.GetElapsedTime(began).TotalSeconds, load + result.Seconds.Solve);
        return result with { Seconds = result.Seconds with { Total = total, Load = load } };
    }

    private async Task<int> RunAsync(ParseResult flags)
    {
        var began = Stopwatch.GetTimestamp();
        var flagged = settings.Read(flags).OfProcess();
        var onCluster = cluster.IsGiven(flags);
        RefuseMisplacedFlags(flags, flagged, onCluster);
        output.Check(flags, input.Path(flags));

        var engines = new Engines();
        if (!onCluster && (flagged.IsEmbedded ?? input.SeemsToNeedGrains(flags)))
            engines.StartEmbedded();

        // A traced process reports every solve in it, so it does without the warm-up.
        using var tracing = trace.Start(flags, terminal, output.IsJson(flags));
        using var loaded = new CancellationTokenSource();
        var warmsUp = tracing is null && !onCluster;
        if (warmsUp)
            WarmUp.Start(loaded.Token);

        using var interruption = new Interruption(alsoOnTerminate: !onCluster);
        Problem problem;
        try
        {
            problem = Load(flags, interruption.Token);
        }
        catch (OperationCanceledException)
        {
            // This result has no variables, so it must not replace a stored one.
            return output.Print(flags, Timed(CancelledWhileLoading, began, Stopwatch.GetElapsedTime(began)));
        }

        await loaded.CancelAsync();
        if (warmsUp && Engines.Embeds(problem))
            WarmUp.WhileSiloStarts(problem);
        var loading = Stopwatch.GetElapsedTime(began);
        var here = engines.OptimizerFor(problem);
        await using var connected = cluster.ConnectIfGiven(flags, flagged);
        var result = await output.FollowAsync(flags, onIteration =>
        {
            var progress = Listener.Of(report.Observe(flags, onIteration));
            return connected is not null
                ? SolveOnClusterAsync(connected, flags, problem, progress, interruption.Token)
                : here.SolveAsync(problem, progress, interruption.Token);
        });
        result = Timed(result, began, loading);
        var findings = await (connected ?? here).StudyAsync(problem, result, studies.Read(flags), interruption.Token);

        var exitCode = output.Present(flags, findings.Result, findings);
        if (!output.IsJson(flags))
            AppraisalText.Write(terminal.Out, findings);
        var title = problem.Name ?? Path.GetFileName(input.Path(flags));
        await report.WriteAsync(flags, terminal, title, here, problem, findings, interruption.Token);
        secondStage.Write(flags, problem, result, terminal, interruption.Token);
        return exitCode;
    }

    private void RefuseMisplacedFlags(ParseResult flags, ProcessSettings flagged, bool onCluster)
    {
        const string OfProcess = "--engine, --threads and --checkpoint";
        var setsProcess = flagged is not (null, null) || flags.GetValue(checkpoint) is not null;
        if (onCluster && setsProcess)
            throw new InputException($"{OfProcess} apply to a solve in this process, and not with --cluster");
        if (!onCluster && flags.GetValue(jobId) is not null)
            throw new InputException("--job-id needs --cluster");
    }

    /// <summary>Reads the problem, and refuses any flag that could not be honoured once it is solved.</summary>
    private Problem Load(ParseResult flags, CancellationToken cancellation)
    {
        var problem = settings.Read(flags).Apply(input.Load(flags, cancellation));
        var problemFiles = input.Files(flags, problem);
        secondStage.Check(flags, problem, problemFiles);
        output.Check(flags, problemFiles);
        problem.CheckStudies(studies.Read(flags), cancellation);
        report.Check(flags, problemFiles);
        if (cluster.IsGiven(flags))
            problem.Check(cancellation);
        return start.Apply(flags, problem, cancellation) with { CheckpointFile = flags.GetValue(checkpoint) };
    }

    private async Task<SolveResult> SolveOnClusterAsync(
        Optimizer optimizer, ParseResult flags, Problem problem, IProgress<Iteration>? progress,
        CancellationToken cancellation)
    {
        var job = await optimizer.SubmitAsync(problem, flags.GetValue(jobId), cancellation);
        terminal.Note($"Job {job.Id}");
        await WaitingNote.WriteAsync(terminal, job);
        return await job.FollowAsync(progress, cancellation);
    }
}
