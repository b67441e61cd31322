using System.Diagnostics;
using CompositeOpt.Core.Bundle;
using CompositeOpt.Core.Certificates;
using CompositeOpt.Core.Checkpoints;
using CompositeOpt.Core.Cuts;
using CompositeOpt.Core.Master;
using CompositeOpt.Core.Oracles;
using CompositeOpt.Core.Telemetry;
using CompositeOpt.Core.Units;

namespace CompositeOpt.Core.Loop;

/// <summary>What another method has found, for the bundle method to go on from.</summary>
/// <param name="Point">Its best point.</param>
/// <param name="Bound">A lower bound that the checker has verified.</param>
/// <param name="Counts">Its iterations.</param>
/// <param name="Evaluations">Its evaluations.</param>
internal sealed record EarlierWork(double[] Point, double Bound, IterationCounts Counts, int Evaluations);

/// <summary>
/// One solve from end to end: it starts or resumes the outer loop, stops it on request, and prices the end.
/// </summary>
internal sealed class Solver(
    ICompositeOracle problem, SolverOptions options, SolveHooks hooks, EarlierWork? earlier = null)
{
    private readonly CountedOracle oracle = new(problem) { Evaluations = earlier?.Evaluations ?? 0 };
    private double[] start = earlier?.Point ?? problem.Shape.Region.Clamp(problem.Shape.Start);
    private GlobalApproximationMethod? outer;

    private ProblemShape Shape => oracle.Shape;

    private BundleState? State => outer?.Inner.State;

    /// <summary>Begins the span of a solve, which may also cover the work that prepares its oracle.</summary>
    public static Activity? StartSpan() => SolverTelemetry.Source.StartActivity("solve");

    /// <summary>Runs as a solve by itself.</summary>
    public async Task<Outcome> RunAsync(Activity? span, CancellationToken cancellation)
    {
        using var deadline = new Deadline(cancellation);
        deadline.StartClock(options.TimeLimit);
        return await RunAsync(span, deadline);
    }

    /// <summary>Runs as a part of a solve, whose clock is running.</summary>
    public async Task<Outcome> RunAsync(Activity? span, Deadline deadline)
    {
        Verdict verdict;
        try
        {
            verdict = await StartAsync(deadline.Token) ?? await outer!.RunAsync(deadline.Token);
        }
        catch (OperationCanceledException) when (deadline.HasCome)
        {
            verdict = Verdict.Of(deadline.Cause, options);
        }

        var outcome = await PriceAsync(verdict, deadline);
        SolverTelemetry.RecordEnd(span, outcome.Status, Shape.Scenarios);
        return outcome;
    }

    private async Task<Verdict?> StartAsync(CancellationToken cancellation)
    {
        if (hooks.Resume is { } checkpoint)
        {
            var resumed = Checkpoint.Read(checkpoint, Shape);
            oracle.Evaluations = resumed.Evaluations;
            outer = new GlobalApproximationMethod(oracle, options, hooks, resumed);
            return null;
        }

        var schedule = new Schedule(Shape, options);
        var search = new StartingPoint(oracle);
        var first = schedule.Unsmoothed;
        var foothold = await search.FindAsync(start, first, cancellation);
        start = foothold.Point;
        if (foothold.Centre is not { } centre)
            return foothold.Failure;

        var scaling = await new UnitChoice(oracle, options).FirstAsync(centre, first, cancellation);
        var state = new BundleState { Subproblem = schedule.First(start, scaling), Scaling = scaling, Centre = centre };
        state.Counts = earlier?.Counts ?? state.Counts;
        state.LowerBound = earlier?.Bound ?? state.LowerBound;
        foreach (var row in Shape.HasGlobalDomainCuts ? search.DomainRows : [])
            state.Bundle.Cuts.Add(new() { Term = BundleCut.Domain, Level = row.Violation(start), Slope = row.Slope });

        var fresh = new SolverState(state, new Metric(), Dc: null, new Setbacks(), oracle.Evaluations);
        outer = new GlobalApproximationMethod(oracle, options, hooks, fresh);
        if (state.Approximation.Smoothing > 0)
            return await outer.Transitions.BeginAsync(state.Subproblem, cancellation);
        outer.Inner.Model.TouchCentre();
        return null;
    }

    /// <summary>Judges the best point on the actual problem, whichever approximation the solve ended in.</summary>
    private async Task<Outcome> PriceAsync(Verdict verdict, Deadline deadline)
    {
        var point = State?.Centre.Point ?? start;
        var isPriced = State is not null && State.Approximation.IsActual(Shape);
        var last = isPriced ? State!.Centre : await deadline.PriceAsync(problem, point);
        var isOpen = verdict.Status is SolveStatus.Limit or SolveStatus.Cancelled or SolveStatus.Unbounded;
        var best = isOpen ? BestOf(last) : last;
        if (verdict is { Status: SolveStatus.Limit, Interruption: Interruption.None } && ProvedGap(best) is { } gap)
            verdict = Verdict.Optimal(gap, options);

        var trial = outer?.Inner.LastTrial is { } latest && latest.Probe.Centre == best?.Point ? latest : null;
        var outcome = new Outcome(verdict.Status, verdict.Message, best?.Point ?? point)
        {
            RowValues = Outcome.RowsOf(Shape, best),
            Violation = best is null ? double.NaN : Shape.Violation(best),
            Interruption = verdict.Interruption,
            Stationarity = verdict.Residual ?? (trial is null ? double.NaN : ResidualOf(trial)),
            SmallestScale = State?.Scaling.SmallestScale ?? Scaling.SmallestShare,
            LowerBound = State?.LowerBound,
            Multipliers = trial?.Multipliers,
            Counts = State?.Counts ?? new IterationCounts(0, 0, 0, 0),
            Evaluations = oracle.Evaluations,
        };
        return outcome.Reconciled(options);
    }

    /// <summary>
    /// The relative gap at a feasible point, if the verified bound closes it. The last centre may have stalled after an
    /// earlier one was good enough.
    /// </summary>
    private double? ProvedGap(EvaluatedPoint? at)
    {
        if (at is null || State is null)
            return null;
        var tolerances = State.Tolerances(options);
        var objective = Shape.RowValues(at)[0];
        var isProved = Checker.IsFeasible(Shape, at, tolerances)
            && Checker.ClosesGap(objective, State.LowerBound, tolerances);
        return isProved ? tolerances.Gap(objective, State.LowerBound) : null;
    }

    private static double ResidualOf(Trial trial)
    {
        var scaling = trial.Merit.Scaling;
        var size = Math.Max(scaling.Scale(trial.Model.RowValues[0]), Math.Min(scaling.Rows[0], 1));
        return Stationarity.Estimate(trial.Evidence, scaling.Variables, size);
    }

    /// <summary>The last centre, unless an earlier one was feasible and this is not, or is worse or unknown.</summary>
    private EvaluatedPoint? BestOf(EvaluatedPoint? last)
    {
        if (State?.Incumbent is not { } incumbent)
            return last;
        var isFeasible = last is not null && Shape.Violation(last) <= options.FeasibilityTolerance;
        return isFeasible && Shape.RowValues(last!)[0] <= Shape.RowValues(incumbent)[0] ? last : incumbent;
    }
}
