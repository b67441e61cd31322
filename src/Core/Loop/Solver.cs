using System.Diagnostics;
using CompositeOpt.Core.Bundle;
using CompositeOpt.Core.Oracles;
using CompositeOpt.Core.Telemetry;

namespace CompositeOpt.Core.Loop;

/// <summary>One solve from end to end: it starts or resumes the outer loop, stops it on request, and prices the result.</summary>
internal sealed class Solver(ICompositeOracle oracle, SolverOptions options, SolveHooks hooks)
{
    private double[] start = oracle.Shape.Region.Clamp(oracle.Shape.Start);
    private SolverState? state;
    private GlobalApproximationMethod? outer;

    private ProblemShape Shape => oracle.Shape;

    /// <summary>Begins the span of a solve, which may also cover the work that prepares its oracle.</summary>
    public static Activity? StartSpan() => SolverTelemetry.Source.StartActivity("solve");

    public async Task<Outcome> RunAsync(Activity? span, CancellationToken cancellation)
    {
        using var limit = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        if (options.TimeLimit is { TotalDays: < 24 } time)
            limit.CancelAfter(time);

        Verdict verdict;
        try
        {
            verdict = await StartAsync(limit.Token) ?? await outer!.RunAsync(limit.Token);
        }
        catch (OperationCanceledException) when (limit.IsCancellationRequested)
        {
            verdict = cancellation.IsCancellationRequested
                ? new Verdict(SolveStatus.Cancelled, "The solve was cancelled. This is the best point so far.")
                : new Verdict(SolveStatus.Limit, FormattableString.Invariant(
                    $"The time limit of {options.TimeLimit!.Value.TotalSeconds} s was reached. This is the best point so far."));
        }

        var outcome = await PriceAsync(verdict);
        span?.SetTag("compositeopt.status", outcome.Status.ToString()).SetTag("compositeopt.scenarios", Shape.Scenarios);
        return outcome;
    }

    private async Task<Verdict?> StartAsync(CancellationToken cancellation)
    {
        if (hooks.Resume is { } checkpoint)
        {
            state = Checkpoint.Read(checkpoint, Shape);
            outer = new GlobalApproximationMethod(new RegularisedOracle(new SteepEdgeOracle(oracle)), options, hooks, state);
            return null;
        }

        // The smoothing is relative to the rows' units, so those come from an evaluation without it.
        var (schedule, search) = (new Schedule(Shape, options), new StartingPoint(oracle));
        var first = Approximation.Actual(Shape) with { Scenarios = schedule.FirstSample, Thinning = Shape.FirstThinning };
        var foothold = await search.FindAsync(start, first, cancellation);
        start = foothold.Point;
        if (foothold.Centre is not { } centre)
            return new Verdict(foothold.Status, foothold.Message);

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
            state.Bundle.Cuts.Add(
                new BundleCut { Term = BundleCut.Domain, Level = row.Slope.Dot(start) - row.Upper, Slope = row.Slope });
        outer = new GlobalApproximationMethod(new RegularisedOracle(new SteepEdgeOracle(oracle)), options, hooks, state);
        if (stage.Approximation.Smoothing > 0)
            return await outer.BeginAsync(stage, cancellation);

        outer.Inner.RestartModel();
        return null;
    }

    private async Task<Outcome> PriceAsync(Verdict verdict)
    {
        var best = state is not null && state.Stage.Approximation.IsActual(Shape)
            ? state.Centre
            : await oracle.EvaluateAsync(state?.Centre.Point ?? start, Approximation.Actual(Shape), CancellationToken.None);
        var rows = Shape.RowValues(best);
        if (verdict.Status is SolveStatus.Limit or SolveStatus.Cancelled or SolveStatus.Unbounded
            && state?.Incumbent is { } incumbent
            && !(Math.Max(Shape.LargestViolation(rows), Shape.Region.Violation(best.Point)) <= options.FeasibilityTolerance
                && rows[0] <= Shape.RowValues(incumbent)[0]))
        {
            (best, rows) = (incumbent, Shape.RowValues(incumbent));
        }

        var violation = Math.Max(Shape.LargestViolation(rows), Shape.Region.Violation(best.Point));
        foreach (var cut in best.Terms.DomainCuts)
            violation = Math.Max(violation, cut.Value);
        if (verdict.Status is SolveStatus.Optimal or SolveStatus.Stationary && !(violation <= options.FeasibilityTolerance))
        {
            verdict = new Verdict(SolveStatus.Limit, FormattableString.Invariant(
                $"Rounding leaves a linear constraint violated by {violation:0.0e0}, above the tolerance of {options.FeasibilityTolerance:0.#e0}."));
        }

        var trial = outer?.Inner.LastTrial is { } last && last.Probe.Centre.SequenceEqual(best.Point) ? last : null;
        var isBounded = state?.LowerBound > double.NegativeInfinity && verdict.Status != SolveStatus.Infeasible;
        return new Outcome(verdict.Status, verdict.Message, best.Point)
        {
            RowValues = rows[0] < Evaluation.Bottomless / 1e50 ? [double.NegativeInfinity, .. rows[1..]] : rows,
            Violation = violation,
            Stationarity = trial is null ? double.NaN : outer!.Inner.Stopping.Stationarity(trial, new Aggregate(trial)),
            LowerBound = !isBounded ? null
                : verdict.Status == SolveStatus.Optimal ? Math.Min(state!.LowerBound, rows[0])
                : state!.LowerBound,
            Multipliers = trial?.Multipliers,
            Counts = state?.Counts ?? new IterationCounts(0, 0, 0, 0),
            Evaluations = state?.Evaluations ?? 0,
        };
    }
}
