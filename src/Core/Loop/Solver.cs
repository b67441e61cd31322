using System.Diagnostics;
using CompositeOpt.Core.Bundle;
using CompositeOpt.Core.Oracles;
using CompositeOpt.Core.Telemetry;
using static System.FormattableString;

namespace CompositeOpt.Core.Loop;

/// <summary>One solve from end to end: it starts or resumes the outer loop, stops it on request, and prices the result.</summary>
internal sealed class Solver(ICompositeOracle oracle, SolverOptions options, SolveHooks hooks)
{
    // A timer cannot count much further, and a longer limit is as good as none.
    private const int LongestTimerDays = 24;

    private double[] start = oracle.Shape.Region.Clamp(oracle.Shape.Start);
    private SolverState? state;
    private GlobalApproximationMethod? outer;

    private ProblemShape Shape => oracle.Shape;

    /// <summary>Begins the span of a solve, which may also cover the work that prepares its oracle.</summary>
    public static Activity? StartSpan() => SolverTelemetry.Source.StartActivity("solve");

    public async Task<Outcome> RunAsync(Activity? span, CancellationToken cancellation)
    {
        using var limit = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        if (options.TimeLimit is { TotalDays: < LongestTimerDays } time)
            limit.CancelAfter(time);

        Verdict verdict;
        try
        {
            verdict = await StartAsync(limit.Token) ?? await outer!.RunAsync(limit.Token);
        }
        catch (OperationCanceledException) when (limit.IsCancellationRequested)
        {
            var cause = cancellation.IsCancellationRequested ? Interruption.Cancellation : Interruption.TimeLimit;
            verdict = Verdict.Of(cause, options);
        }

        var outcome = await PriceAsync(verdict);
        SolverTelemetry.RecordEnd(span, outcome.Status, Shape.Scenarios);
        return outcome;
    }

    private async Task<Verdict?> StartAsync(CancellationToken cancellation)
    {
        if (hooks.Resume is { } checkpoint)
        {
            state = Checkpoint.Read(checkpoint, Shape);
            outer = OuterLoopOn(state);
            return null;
        }

        // The smoothing is relative to the rows' units, so those come from an evaluation without it.
        var (schedule, search) = (new Schedule(Shape, options), new StartingPoint(oracle));
        var first = Approximation.Actual(Shape) with { Scenarios = schedule.FirstSample, Thinning = Shape.FirstThinning };
        var foothold = await search.FindAsync(start, first, cancellation);
        start = foothold.Point;
        if (foothold.Centre is not { } centre)
            return foothold.Failure;

        var scaling = Scaling.At(centre, Shape);
        var stage = schedule.First(start, scaling);
        state = new SolverState
        {
            Stage = stage,
            Scaling = scaling,
            Centre = centre,
            Penalty = PenaltySteering.First,
            Evaluations = search.Evaluations,
        };
        foreach (var row in Shape.HasGlobalDomainCuts ? search.DomainRows : [])
        {
            var level = row.Slope.Dot(start) - row.Upper;
            state.Bundle.Cuts.Add(new BundleCut { Term = BundleCut.Domain, Level = level, Slope = row.Slope });
        }

        outer = OuterLoopOn(state);
        if (stage.Approximation.Smoothing > 0)
            return await outer.Stages.BeginAsync(stage, cancellation);

        outer.Inner.RestartModel();
        return null;
    }

    private GlobalApproximationMethod OuterLoopOn(SolverState from) =>
        new(new RegularisedOracle(new SteepEdgeOracle(oracle)), options, hooks, from);

    /// <summary>Judges the best point on the actual problem, whichever approximation the solve ended in.</summary>
    private async Task<Outcome> PriceAsync(Verdict verdict)
    {
        var last = state is not null && state.Stage.Approximation.IsActual(Shape)
            ? state.Centre
            : await oracle.EvaluateAsync(state?.Centre.Point ?? start, Approximation.Actual(Shape), CancellationToken.None);
        var best = verdict.Status is SolveStatus.Limit or SolveStatus.Cancelled or SolveStatus.Unbounded ? BestOf(last) : last;
        var rows = Shape.RowValues(best);
        var violation = Shape.LargestViolation(rows, best.Point);
        foreach (var cut in best.Terms.DomainCuts)
            violation = Math.Max(violation, cut.Value);
        if (verdict.Status.IsSolved() && !(violation <= options.FeasibilityTolerance))
            verdict = SpoiltByRounding(violation);

        var trial = outer?.Inner.LastTrial is { } latest && latest.Probe.Centre.SequenceEqual(best.Point) ? latest : null;
        return new Outcome(verdict.Status, verdict.Message, best.Point)
        {
            RowValues = EvaluatedPoint.IsUnbounded(rows[0]) ? [double.NegativeInfinity, .. rows[1..]] : rows,
            Violation = violation,
            Interruption = verdict.Interruption,
            Stationarity = trial is null ? double.NaN : outer!.Inner.Stopping.Stationarity(trial),
            SmallestScale = outer?.Inner.Stopping.Scale(0) ?? StoppingTest.SmallestScale,
            LowerBound = BoundToReport(verdict.Status, rows[0]),
            Multipliers = trial?.Multipliers,
            Counts = state?.Counts ?? new IterationCounts(0, 0, 0, 0),
            Evaluations = state?.Evaluations ?? 0,
        };
    }

    /// <summary>The last centre, unless an earlier one was feasible and this is not, or is worse.</summary>
    private EvaluatedPoint BestOf(EvaluatedPoint last)
    {
        if (state?.Incumbent is not { } incumbent)
            return last;
        var rows = Shape.RowValues(last);
        var isFeasible = Shape.LargestViolation(rows, last.Point) <= options.FeasibilityTolerance;
        return isFeasible && rows[0] <= Shape.RowValues(incumbent)[0] ? last : incumbent;
    }

    private double? BoundToReport(SolveStatus status, double objective)
    {
        if (state is not { LowerBound: > double.NegativeInfinity } || status == SolveStatus.Infeasible)
            return null;

        // A point that is feasible only within the tolerance can lie a little below the bound.
        return status == SolveStatus.Optimal ? Math.Min(state.LowerBound, objective) : state.LowerBound;
    }

    private Verdict SpoiltByRounding(double violation) => new(SolveStatus.Limit,
        Invariant($"Rounding leaves a linear constraint violated by {violation:0.0e0}, ")
        + Invariant($"above the tolerance of {options.FeasibilityTolerance:0.#e0}."));
}
