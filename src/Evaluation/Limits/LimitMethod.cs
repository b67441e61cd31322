using System.Diagnostics;
using CompositeOpt.Core.Loop;
using CompositeOpt.Evaluation.Blocks;
using CompositeOpt.Evaluation.Importance;
using CompositeOpt.Evaluation.Prices;
using CompositeOpt.Modeling.Problems;
using CompositeOpt.Modeling.Results;
using CompositeOpt.Modeling.Scenarios;

namespace CompositeOpt.Evaluation.Limits;

/// <summary>
/// Solves a model with thin tails or limits on probabilities, through two more global approximations above those of
/// Algorithm 1: an importance sample that follows the design, and a band of quantiles that narrows. Each approximation
/// is an ordinary model, which is solved from where the last one ended. A fresh sample has the last word.
/// </summary>
internal sealed class LimitMethod
{
    /// <summary>
    /// An approximation that only guides the next is solved to this tolerance, well below its own error.
    /// </summary>
    private const double GuideTolerance = 1e-4;

    /// <summary>After so many samples that a check refused, another of the same size would fare no better.</summary>
    private const int MostRefusals = 3;

    /// <summary>Two timers for one time limit may differ by this much.</summary>
    private static readonly TimeSpan TimerSlack = TimeSpan.FromMilliseconds(50);

    private readonly Stopwatch clock = Stopwatch.StartNew();
    private readonly Model model;
    private readonly IModelHost host;
    private readonly SolverOptions options;
    private readonly SolveHooks hooks;
    private readonly CancellationToken cancellation;
    private readonly Deadline deadline;
    private readonly SampleSchedule samples;
    private readonly BandSchedule bands;
    private readonly LimitResults results;

    /// <summary>The latest solve that evaluated its point.</summary>
    private Solved? latest;

    private LimitMethod(
        Model model,
        IModelHost host,
        SolverOptions options,
        SolveHooks hooks,
        Deadline deadline,
        CancellationToken cancellation)
    {
        this.model = model;
        this.host = host;
        this.options = options;
        this.hooks = hooks;
        this.deadline = deadline;
        this.cancellation = cancellation;
        samples = new SampleSchedule(model, host);
        bands = new BandSchedule(model, options, host, SolveAside);
        results = new LimitResults(model, bands.Limits, options.FeasibilityTolerance);
    }

    private TimeSpan TimeSpent => hooks.TimeSpent?.Invoke() ?? clock.Elapsed;

    /// <summary>Whether a model needs this method. A solve that began on a plain sample goes on with it.</summary>
    /// <exception cref="InputException">The model asks for what it cannot have.</exception>
    public static bool Applies(Model model, byte[]? checkpoint = null)
    {
        var limit = model.Constraints.FirstOrDefault(ProbabilityLimits.IsOne);
        if (limit is not null && model.Scenarios!.Count > Ranking.MostScenarios)
        {
            var rule = $"a limit on a probability takes at most {Ranking.MostScenarios} scenarios";
            throw new InputException($"{rule}, and the model has {model.Scenarios.Count}", limit.Origin.Location);
        }

        var isTilted = TailTarget.NeedImportance(model) && (checkpoint is null || StoredPlan.IsOne(checkpoint));
        return isTilted || limit is not null;
    }

    public static Task<SolveResult> SolveAsync(
        Model model, IModelHost host, SolverOptions options, SolveHooks hooks, CancellationToken cancellation) =>
        OwnThread.RunAsync(() =>
        {
            options.Validate();
            using var deadline = new Deadline(cancellation);
            return new LimitMethod(model, host, options, hooks, deadline, cancellation).Run();
        });

    /// <summary>Whether a result has a point to go on from. That of an unbounded approximation is none.</summary>
    private static bool HasPoint(SolveResult result) =>
        double.IsFinite(result.Objective) && result.Status != SolveStatus.Unbounded;

    private SolveResult Run()
    {
        deadline.StartClock(options.TimeLimit - TimeSpent);
        var stored = hooks.Resume is { } checkpoint ? StoredPlan.Read(checkpoint) : null;
        var plan = stored?.ToPlan() ?? new Plan { Point = [.. model.Variables.SelectMany(variable => variable.Start)] };
        var resume = stored?.Inner;
        try
        {
            plan = stored is null ? First(plan) : plan;
            while (true)
            {
                var solved = Solve(plan, resume);
                resume = null;
                plan = plan.After(solved.Result);
                var interruption = InterruptionOf(solved.Result, plan);
                if (interruption != Interruption.None)
                    return Interrupted(plan, interruption);

                if (Advance(plan, solved) is { } next)
                {
                    plan = next;
                    continue;
                }

                var result = Checked(solved);
                if (!IsRefused(plan, result))
                    return Finished(result, plan);
                plan = OnNextSample(plan with { Refusals = plan.Refusals + 1 }, solved.Point);
            }
        }
        catch (OperationCanceledException) when (deadline.HasCome)
        {
            return Interrupted(plan, deadline.Cause);
        }
    }

    private Plan First(Plan plan)
    {
        var sample = TailTarget.NeedImportance(model) ? samples.First(plan.Point, deadline.Token) : null;
        return bands.Buffered(plan with { Sample = sample }, deadline.Token);
    }

    /// <summary>The next approximation; null if this one was the last.</summary>
    private Plan? Advance(Plan plan, Solved solved)
    {
        if (plan.Sample is { IsPilot: true })
            return OnNextSample(plan, solved.Point);
        try
        {
            return bands.After(plan, solved.Sampled, solved.Result, solved.Point, deadline.Token);
        }
        catch (UnpricedException) when (!solved.Result.Status.IsSolved())
        {
            // The scenarios have no order at a point outside their domain, and the solve has said why it is there.
            return null;
        }
    }

    private Plan OnNextSample(Plan plan, double[] point)
    {
        var mayBeWhole = bands.Limits.Count == 0 || plan.Width < Plan.Buffered;
        var sample = samples.After(plan.Sample!, point, mayBeWhole, deadline.Token);
        var next = plan with { Point = point, Sample = sample };

        // The pilots have done the work of the widest band, and where solves are costly they must do for all.
        var width = sample.IsPilot ? BandSchedule.FirstWidth : model.IsCostly() ? 0 : BandSchedule.FirstWidth / 2;
        try
        {
            return bands.Begin(next, samples.ModelOf(sample), width, deadline.Token);
        }
        catch (UnpricedException)
        {
            // The point is outside the domain of a new scenario, so there is no order to exempt them by.
            return bands.Buffered(next, deadline.Token);
        }
    }

    private bool IsRefused(Plan plan, SolveResult result) =>
        plan is { Sample: not null, Refusals: < MostRefusals } && result.Checks.Any(samples.CouldMend);

    /// <summary>One solve, whose iterations, limits and checkpoints carry on from those before it.</summary>
    private Solved Solve(Plan plan, byte[]? resume)
    {
        var sampled = plan.Sample is { } sample ? samples.ModelOf(sample) : model;
        var approximation = bands.Limits.Apply(Decisions.StartingAt(sampled, plan.Point), plan);
        var isGuide = plan.Sample is { IsPilot: true } || (bands.Limits.Count > 0 && plan.Width > 0);
        var settings = options with
        {
            Tolerance = isGuide ? Math.Max(options.Tolerance, GuideTolerance) : options.Tolerance,
            IterationLimit = Math.Max(1, options.IterationLimit - plan.Counts.Inner()),
        };
        var result = host.Solve(approximation, settings, HooksOf(plan, resume), cancellation);
        var solved = new Solved(plan, sampled, result, HasPoint(result) ? Decisions.PointOf(result) : [.. plan.Point]);
        latest = latest is null || !double.IsNaN(result.Objective) ? solved : latest;
        return solved;
    }

    private SolveResult SolveAside(Model other)
    {
        var settings = options with { Tolerance = Math.Max(options.Tolerance, GuideTolerance), Starts = 1 };
        return host.Solve(other, settings, new SolveHooks { TimeSpent = () => TimeSpent }, cancellation);
    }

    private SolveHooks HooksOf(Plan plan, byte[]? resume)
    {
        var before = clock.Elapsed.TotalSeconds;
        Task Offer(Func<byte[]> inner) => hooks.OnCheckpoint!(() => StoredPlan.Write(plan, inner()));
        return hooks with
        {
            Resume = resume,
            TimeSpent = () => TimeSpent,
            OnIteration = hooks.OnIteration is not { } report ? null : iteration => report(iteration with
            {
                Number = plan.Counts.Inner() + iteration.Number,
                Outer = plan.Counts.Outer + iteration.Outer,
                Seconds = before + iteration.Seconds,
                Nodes = (plan.Nodes ?? 0) + iteration.Nodes,
                Bound = bands.Limits.Count > 0 ? null : iteration.Bound,
            }),
            OnCheckpoint = hooks.OnCheckpoint is null ? null : Offer,
        };
    }

    private Interruption InterruptionOf(SolveResult result, Plan after) => result.Status switch
    {
        SolveStatus.Cancelled => Interruption.Cancellation,
        SolveStatus.Limit when TimeSpent + TimerSlack >= options.TimeLimit => Interruption.TimeLimit,
        SolveStatus.Limit when after.Counts.Inner() >= options.IterationLimit => Interruption.IterationLimit,
        _ => Interruption.None,
    };

    /// <summary>
    /// The result of the last approximation for the model itself, with what a fresh sample says of it.
    /// </summary>
    private SolveResult Checked(Solved solved)
    {
        var result = results.Of(solved.Result, solved.Plan, RankingsOf(solved, deadline.Token));
        if (!HasPoint(result) || result.Evaluations == 0 || model.Scenarios is not SampledScenarios own)
            return result;

        var fresh = solved.Plan.Sample is { } sample
            ? samples.ForCheck(sample, solved.Point, deadline.Token)
            : model with { Scenarios = own.Redrawn(own.Count, own.SeedFor("check", 0)) };
        var check = FreshCheck.Of(solved.Sampled, fresh, result, host, deadline.Token);
        return result with { Checks = check.Tails, Warnings = [.. result.Warnings, .. check.Warnings] };
    }

    private Ranking[]? RankingsOf(Solved solved, CancellationToken stop)
    {
        if (bands.Limits.Count == 0 || !double.IsFinite(solved.Result.Objective))
            return null;
        try
        {
            var point = solved.Result.Status == SolveStatus.Unbounded ? Decisions.PointOf(solved.Result) : solved.Point;
            return bands.Rank(solved.Plan, solved.Sampled, point, stop);
        }
        catch (Exception error) when (error is UnpricedException
            || (error is OperationCanceledException && stop == deadline.Overdue))
        {
            return null;
        }
    }

    private SolveResult Interrupted(Plan plan, Interruption cause)
    {
        const string Unchecked = "The solve was stopped before its tails were checked on a fresh sample.";
        if (latest is null)
        {
            var stopped = Verdict.BeforeAnyPoint(cause, options);
            var unsolved = Unsolved.Because(stopped.Status, stopped.Message, model);
            var start = Decisions.At(model, plan.Point);
            return Finished(unsolved with { Variables = start, Warnings = model.Warnings }, plan);
        }

        bands.Forget();
        var verdict = Verdict.Of(cause, options, hasValue: !double.IsNaN(latest.Result.Objective));
        var ended = latest.Result with { Status = verdict.Status, Message = verdict.Message, Bound = null };
        var result = results.Of(ended, latest.Plan, RankingsOf(latest, deadline.Overdue));
        var isSample = model.Scenarios!.IsSample;
        return Finished(isSample ? result with { Warnings = [.. result.Warnings, Unchecked] } : result, plan);
    }

    private SolveResult Finished(SolveResult result, Plan plan)
    {
        var seconds = clock.Elapsed.TotalSeconds;
        var timing = new Timing(seconds, Load: 0, seconds);
        return result with
        {
            Iterations = plan.Counts,
            Evaluations = plan.Evaluations,
            Nodes = plan.Nodes,
            RelativeGap = result.Bound is null ? null : result.RelativeGap,
            Seconds = timing,
        };
    }

    /// <summary>An approximation, the model on its sample, its result, and the point to go on from.</summary>
    private sealed record Solved(Plan Plan, Model Sampled, SolveResult Result, double[] Point);
}
