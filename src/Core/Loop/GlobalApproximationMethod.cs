using CompositeOpt.Core.Bundle;
using CompositeOpt.Core.Dc;
using CompositeOpt.Core.Oracles;
using CompositeOpt.Core.Telemetry;
using static System.FormattableString;

namespace CompositeOpt.Core.Loop;

/// <summary>
/// The outer loop: de Oliveira and Royset, Algorithm 1. It solves a sequence of approximating problems, each from where the last
/// one ended, and gives a verdict only on the actual problem.
/// </summary>
internal sealed class GlobalApproximationMethod
{
    private const double SmallestSmoothing = 1e-14;
    private const int MostRestarts = 30;

    private readonly ICompositeOracle oracle;
    private readonly SolverOptions options;
    private readonly SolverState state;
    private readonly Schedule schedule;
    private readonly CompositeBundleMethod inner;
    private readonly CompositeDcMethod? dc;

    public GlobalApproximationMethod(ICompositeOracle oracle, SolverOptions options, SolveHooks hooks, SolverState state)
    {
        (this.oracle, this.options, this.state) = (oracle, options, state);
        schedule = new Schedule(Shape, options);
        inner = new CompositeBundleMethod(oracle, options, hooks, state);
        dc = Shape.IsDc ? new CompositeDcMethod(oracle, inner, hooks, state) : null;
    }

    public CompositeBundleMethod Inner => inner;

    private ProblemShape Shape => oracle.Shape;

    private Merit Merit => new(state.Scaling, state.Penalty);

    public async Task<Verdict> RunAsync(CancellationToken cancellation)
    {
        while (true)
        {
            var approximation = state.Stage.Approximation;
            using var span = SolverTelemetry.StartOuterIteration(
                state.Counts.Outer, state.Penalty, approximation.Smoothing, approximation.Scenarios);
            var end = await (dc?.RunAsync(cancellation) ?? inner.RunAsync(cancellation));
            var verdict = end switch
            {
                InnerEnd.IterationLimit =>
                    new Verdict(SolveStatus.Limit, $"The limit of {options.IterationLimit} iterations was reached."),
                InnerEnd.Bottomless when approximation.IsWhole(Shape) =>
                    new Verdict(SolveStatus.Unbounded, "The objective has no least value at this feasible point."),
                InnerEnd.Bottomless => await BeginAsync(schedule.WholeSample(state.Stage, state.Scaling), cancellation),
                InnerEnd.Outgrown => await RescaleAsync(cancellation),
                _ when !state.Stage.IsLast => await RefineAsync(cancellation),
                _ => await ConcludeAsync(end, cancellation),
            };
            if (verdict is not null)
                return verdict;
            state.Counts = state.Counts with { Outer = state.Counts.Outer + 1 };
        }
    }

    /// <summary>Makes the point nearest to the stage's start at which its approximation is finite the centre.</summary>
    public async Task<Verdict?> BeginAsync(Stage stage, CancellationToken cancellation)
    {
        var search = new StartingPoint(oracle);
        var foothold = await search.FindAsync(stage.Start, stage.Approximation, cancellation);
        state.Evaluations += search.Evaluations;
        if (foothold.Centre is not { } centre)
            return new Verdict(foothold.Status, foothold.Message);

        state.Bundle.MoveCentre(new Probe(state.Centre.Point, centre.Point), _ => Shape.HasGlobalDomainCuts);

        // A thinned problem has taught the scale of t, but its cuts are void, so the first steps are kept well short of that.
        state.Proximity.MoveCentre(
            state.Stage.Approximation.Thinning > 1 ? state.Proximity.Earned / 10 : Math.Min(state.Proximity.Value, 1));
        (state.Stage, state.Centre) = (stage with { Start = centre.Point }, centre);
        inner.RestartModel();
        return null;
    }

    private Task<Verdict?> RefineAsync(CancellationToken cancellation)
    {
        // What ρ an earlier approximation needed, above all one that was infeasible, says little about the next.
        var (multipliers, needed) = (inner.LastTrial!.Multipliers.Rows, PenaltySteering.First);
        for (var row = 1; row < multipliers.Length; row++)
            needed = Math.Max(needed, 2 * Math.Abs(multipliers[row]) * state.Scaling.Rows[row] / state.Scaling.Rows[0]);
        if (options.LowerModel != LowerModel.CuttingPlane)
            state.Penalty = Math.Min(state.Penalty, Math.Min(needed, 1e3));
        return BeginAsync(schedule.After(state.Stage, state.Centre.Point, state.Scaling), cancellation);
    }

    /// <summary>
    /// The iterates have run far. That may be the way to the solution, a ray, or the fault of a small sample or ρ.
    /// </summary>
    private async Task<Verdict?> RescaleAsync(CancellationToken cancellation)
    {
        var (stage, centre) = (state.Stage, state.Centre);
        state.Metric = new Metric();
        state.Proximity.Restart();
        if (!stage.Approximation.IsWhole(Shape))
            return await BeginAsync(schedule.Confined(stage, state.Scaling, state.Confinements++)
                ?? schedule.WholeSample(stage, state.Scaling), cancellation);

        var rescaled = new Merit(Scaling.At(centre, Shape, state.Scaling), state.Penalty);
        var rows = Shape.RowValues(centre);
        var infeasibility = rescaled.Infeasibility(Shape, rows);
        var isAstray = infeasibility > 1e-3 && Merit.Infeasibility(Shape, rows) > 1e3;
        if ((isAstray || (infeasibility > 1e-3 && state.Incumbent is not null))
            && schedule.Confined(stage, state.Scaling, state.Confinements++) is { } confined)
        {
            return await BeginAsync(confined, cancellation);
        }

        if (isAstray && state.Penalty < PenaltySteering.Largest)
        {
            state.Penalty *= 100;
            return await BeginAsync(stage, cancellation);
        }

        if (centre.Point.Largest() > Shape.Divergence && rows[0] < 0 && infeasibility <= 1e-12)
            return new Verdict(SolveStatus.Unbounded,
                Invariant($"The objective keeps improving at feasible points beyond {Shape.Divergence:0e0} in size."));
        if (centre.Point.Largest() > Shape.Divergence * Shape.Divergence)
            return new Verdict(SolveStatus.Limit, "The iterates diverge, and neither a solution nor a feasible ray was found.");

        (state.Scaling, state.Stage) = (rescaled.Scaling, stage with { Start = centre.Point });
        inner.RestartModel();
        return null;
    }

    private async Task<Verdict?> ConcludeAsync(InnerEnd end, CancellationToken cancellation)
    {
        var rows = Shape.RowValues(state.Centre);
        if (Shape.LargestViolation(rows) > options.FeasibilityTolerance)
            return await InfeasibleEndAsync(rows, end, cancellation);
        if (end == InnerEnd.Stationary && state.Counts.Serious + state.Restarts == 0
            && await FindLowerNeighbourAsync(cancellation) is { } lower)
            return await RestartAsync(lower, cancellation);

        if (state.Stage.Approximation.Smoothing > 0 && !await AgreesWithActualAsync(rows, cancellation))
        {
            return state.Stage.Approximation.Smoothing > SmallestSmoothing
                ? await RefineAsync(cancellation)
                : new Verdict(
                    SolveStatus.Limit, "The smoothed problem still differs from the actual one at the finest smoothing.");
        }

        var trial = inner.LastTrial!;
        var (residual, sought) = (inner.Stopping.Stationarity(trial, new Aggregate(trial)), inner.Stopping.ResidualTolerance);
        var gap = Math.Abs(rows[0] - state.LowerBound) / inner.Stopping.Scale(rows[0]);
        return end switch
        {
            InnerEnd.Certified => new Verdict(SolveStatus.Optimal,
                Invariant(
                    $"The problem is convex, and the relative gap to a proved bound is {gap:0.0e0}, within {options.Tolerance:0.#e0}.")),
            InnerEnd.Stationary => new Verdict(SolveStatus.Stationary,
                Invariant($"No step promises a relative gain above {schedule.LastTolerance:0.#e0}, ")
                + Invariant($"and the stationarity residual is {residual:0.0e0}, within {sought:0.#e0}.")),
            _ => new Verdict(SolveStatus.Limit,
                Invariant($"No step makes progress, though the stationarity residual is {residual:0.0e0}, above {sought:0.#e0}. ")
                + "A function may be undefined or not differentiable next to this point."),
        };
    }

    private async Task<bool> AgreesWithActualAsync(double[] smoothed, CancellationToken cancellation)
    {
        state.Evaluations++;
        var actual = Shape.RowValues(await oracle.EvaluateAsync(state.Centre.Point, Approximation.Actual(Shape), cancellation));
        var accuracy = options.Tolerance * inner.Stopping.Scale(actual[0]);
        var multipliers = inner.LastTrial!.Multipliers.Rows;
        var error = multipliers.Select((multiplier, row) => Math.Abs(multiplier * (actual[row] - smoothed[row]))).Sum();
        return error <= accuracy && Shape.LargestViolation(actual) <= options.FeasibilityTolerance;
    }

    /// <summary>
    /// A default start such as 0 is often a saddle or a maximum, of the objective or of the violation, and no slope leads away
    /// from it. This looks for a clearly better point close by.
    /// </summary>
    private async Task<Evaluation?> FindLowerNeighbourAsync(CancellationToken cancellation)
    {
        var (centre, here) = (state.Centre.Point, Merit.Value(Shape, Shape.RowValues(state.Centre)));
        for (var attempt = 1; attempt <= StartingPoint.MostNudges && !Shape.IsConvex && !Shape.IsDc; attempt++)
        {
            var nudged = StartingPoint.Nudge(
                Shape.Region, centre, Array.ConvertAll(state.Scaling.Variables, unit => 30 * unit), attempt);
            if (Shape.Region.Violation(nudged) > Shape.Region.Violation(centre))
                continue;
            state.Evaluations++;
            var there = await oracle.EvaluateAsync(nudged, state.Stage.Approximation, cancellation);
            if (there.IsFinite()
                && Merit.Value(Shape, Shape.RowValues(there)) < here - (options.Tolerance * inner.Stopping.Scale(here)))
                return there;
        }

        return null;
    }

    /// <summary>Goes on from a point, with units, a penalty and a metric that are chosen afresh.</summary>
    private Task<Verdict?> RestartAsync(Evaluation from, CancellationToken cancellation)
    {
        (state.Scaling, state.Penalty, state.Metric) =
            (Scaling.At(from, Shape, state.Scaling), PenaltySteering.First, new Metric());
        state.Proximity.Restart();
        state.Restarts++;
        return BeginAsync(state.Stage with { Start = from.Point }, cancellation);
    }

    /// <summary>
    /// A stationary point of the penalty function is infeasible: ρ is too small, the units are stale, or no ρ will do.
    /// </summary>
    private async Task<Verdict?> InfeasibleEndAsync(double[] rows, InnerEnd end, CancellationToken cancellation)
    {
        var (violation, infeasibility) = (Shape.LargestViolation(rows), Merit.Infeasibility(Shape, rows));
        var mayRestart = state.Restarts < MostRestarts;
        if (mayRestart && new Merit(Scaling.At(state.Centre, Shape, state.Scaling), 1).Infeasibility(Shape, rows) is var afresh
            && afresh > 1e-6 && afresh > 1e6 * infeasibility)
        {
            return await RestartAsync(state.Centre, cancellation);
        }

        if (Shape.IsConvex && state.Stage.Approximation.IsActual(Shape))
        {
            var least = new Aggregate(
                PenaltySteering.SeekFeasibility(inner.ThreeLayers(), Merit, double.PositiveInfinity)).Minimum();
            if (least / state.Scaling.Rows[0] > Math.Max(infeasibility / 2, 1e-9))
                return new Verdict(
                    SolveStatus.Infeasible, Invariant(
                        $"The constraints are convex, and their cuts prove that no point meets them; the violation here is {violation:G6}."));
        }

        if (state.Penalty < PenaltySteering.Largest)
        {
            state.Penalty = Math.Min(state.Penalty * 30, PenaltySteering.Largest);
            state.Proximity.MoveCentre(Math.Min(state.Proximity.Value, 1));
            inner.TouchCentre();
            return null;
        }

        if (mayRestart && await FindLowerNeighbourAsync(cancellation) is { } lower)
            return await RestartAsync(lower, cancellation);
        return infeasibility > 1e-10 && end != InnerEnd.Stalled
            ? new Verdict(SolveStatus.LocallyInfeasible,
                Invariant(
                    $"No nearby point has a violation below {violation:G6}, however high the penalty. A feasible point may exist elsewhere."))
            : new Verdict(SolveStatus.Limit,
                Invariant(
                    $"The violation stalled at {violation:0.0e0}, above the tolerance of {options.FeasibilityTolerance:0.#e0}."));
    }
}

/// <summary>A status, and the reason for it in a sentence.</summary>
internal sealed record Verdict(SolveStatus Status, string Message);
