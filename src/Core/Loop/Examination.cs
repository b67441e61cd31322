using CompositeOpt.Core.Bundle;
using CompositeOpt.Core.Certificates;
using CompositeOpt.Core.Cuts;
using CompositeOpt.Core.Master;
using CompositeOpt.Core.Oracles;
using CompositeOpt.Numerics.Algebra;
using static System.FormattableString;

namespace CompositeOpt.Core.Loop;

/// <summary>
/// Puts the answer to the last approximation before the checker. What that verifies becomes the verdict. Otherwise the
/// solve goes on, with a smaller Tol, a higher ρ or new units, and when none of those helps it ends as a limit.
/// </summary>
/// <remarks>Each method gives the verdict that ends the solve, or null once it has prepared the next iteration.</remarks>
internal sealed class Examination(
    ICompositeOracle oracle, Transitions transitions, CompositeBundleMethod inner, SolverOptions options)
{
    /// <summary>A smoothing below this is lost in rounding.</summary>
    private const double SmallestSmoothing = 1e-14;

    /// <summary>After a refusal Tol falls to this part of the last v, so that some steps must follow.</summary>
    private const double Tightening = 0.1;

    /// <summary>It falls no lower than this part of the tolerance, beyond which new units are the better remedy.</summary>
    private const double Tightest = 1e-8;

    private const string MasterFailed = "The master problem could not be solved, for rounding, in any units tried.";

    private ProblemShape Shape => oracle.Shape;

    private BundleState State => inner.State;

    private Tolerances Tolerances => State.Tolerances(options);

    private double Objective => Shape.RowValues(State.Centre)[0];

    private SaddleEscape Saddle => new(oracle, options, State);

    public Verdict OfUnbounded() => Checker.IsUnbounded(Shape, State.Centre, Tolerances)
        ? new Verdict(SolveStatus.Unbounded, "The objective has no least value at this feasible point.")
        : new Verdict(SolveStatus.Limit, "The objective has no least value here, but the point is not feasible.");

    public async Task<Verdict?> ConcludeAsync(InnerEnd end, CancellationToken cancellation)
    {
        if (inner.Bounds.IsGapClosed)
            return Optimal();
        if (Shape.Region.Violation(State.Centre.Point) > options.FeasibilityTolerance)
            return await MendRoundingAsync(cancellation);
        if (!Checker.IsFeasible(Shape, State.Centre, Tolerances))
            return await ConcludeInfeasibleAsync(cancellation);
        if (inner.Bounds.CanBound)
            return await ConcludeConvexAsync(end, cancellation);
        return await ConcludeLocallyAsync(end, cancellation);
    }

    private Verdict Optimal()
    {
        var gap = Math.Abs(Objective - State.LowerBound) / Tolerances.Scale(Objective);
        var measured = Invariant($"{gap:0.0e0}, within {options.Tolerance:0.#e0}");
        return new(SolveStatus.Optimal, $"The problem is convex, and the relative gap to a proved bound is {measured}.");
    }

    /// <summary>A convex problem is solved when a bound says so. Only one with curves and no bound may do without.</summary>
    private async Task<Verdict?> ConcludeConvexAsync(InnerEnd end, CancellationToken cancellation)
    {
        var found = await new ProofSearch(oracle, inner, options).ForBoundAsync(cancellation);
        if (found.IsFar && transitions.MayRestart)
        {
            await transitions.RestartAsync(found.Best, cancellation);
            return null;
        }

        inner.Bounds.Raise(found.Bound);
        if (Checker.ClosesGap(Shape.RowValues(found.Best)[0], State.LowerBound, Tolerances) && !found.IsFar)
        {
            if (found.Best != State.Centre)
                inner.Adopt(found.Best);
            return found.Best == State.Centre && inner.LastTrial is null ? null : Optimal();
        }

        var isBounded = double.IsFinite(State.LowerBound);
        if (!isBounded && !Shape.IsAffine && found.Best == State.Centre)
            return await ConcludeLocallyAsync(end, cancellation);

        var gap = Math.Abs(Objective - State.LowerBound) / Tolerances.Scale(Objective);
        var reason = isBounded
            ? Invariant($"No step makes progress, though the relative gap to a proved bound is {gap:0.0e0}.")
            : "No step makes progress, but no bound could be proved, so a better point may lie far away.";
        return await RefuseAsync(end, reason, cancellation);
    }

    private async Task<Verdict?> ConcludeLocallyAsync(InnerEnd end, CancellationToken cancellation)
    {
        if (inner.LastTrial is not { } trial)
            return await RefuseAsync(end, MasterFailed, cancellation);

        var landscape = LandscapeOf(trial, trial.Multipliers);
        var check = new Stationarity(trial.Evidence, landscape, Tolerances.Scale(Objective), Tolerances.Residual);
        var residual = await check.ResidualAsync(cancellation);
        var measured = Invariant($"the stationarity residual is {residual:0.0e0}");
        var sought = Invariant($"{Tolerances.Residual:0.#e0}");
        if (!(residual <= Tolerances.Residual))
        {
            const string Cause = "A function may be undefined or not differentiable next to this point.";
            return await RefuseAsync(end, $"No step makes progress, though {measured}, above {sought}. {Cause}", cancellation);
        }

        var lower = await FindLowerPointAsync(trial, landscape, check.Units, cancellation);
        if (lower is not null)
            return await RestartAsync(lower, "The method keeps returning to a saddle or a maximum.", cancellation);

        var agrees = await AgreesWithActualAsync(trial, cancellation);
        if (!agrees)
            return await SharpenAsync(cancellation);

        var gain = Invariant($"{Math.Min(State.Subproblem.Tolerance, options.Tolerance):0.#e0}");
        var message = $"No step promises a relative gain above {gain}, and {measured}, within {sought}.";
        return new Verdict(SolveStatus.Stationary, message) { Residual = residual };
    }

    /// <summary>The violation stays: ρ is too small, the units hide a way down, it is a saddle, or no ρ will do.</summary>
    private async Task<Verdict?> ConcludeInfeasibleAsync(CancellationToken cancellation)
    {
        var violation = Shape.Violation(State.Centre);
        var found = inner.Bounds.CanBound
            ? await new ProofSearch(oracle, inner, options).ForInfeasibilityAsync(cancellation)
            : null;
        if (found?.Bound == double.PositiveInfinity)
        {
            const string Proved = "The constraints are convex, and their cuts prove that no point meets them";
            return new Verdict(SolveStatus.Infeasible, Invariant($"{Proved}; the violation here is {violation:G6}."));
        }

        var isRaised = inner.TryRaisePenalty();
        if (isRaised)
            return null;

        var stalled = Invariant($"The violation stalled at {violation:0.0e0}, above {options.FeasibilityTolerance:0.#e0}.");
        var lower = found?.Best ?? await Saddle.FindLowerNeighbourAsync(cancellation);
        if (transitions.MayRestart || found is not null)
            return await RestartAsync(lower ?? State.Centre, stalled, cancellation);

        var isLeast = lower is null && await IsViolationStationaryAsync(cancellation);
        var local = Invariant($"No nearby point has a violation below {violation:G6}, however high the penalty.");
        return isLeast
            ? new Verdict(SolveStatus.LocallyInfeasible, $"{local} A feasible point may exist elsewhere.")
            : new Verdict(SolveStatus.Limit, stalled);
    }

    private async Task<bool> IsViolationStationaryAsync(CancellationToken cancellation)
    {
        if (inner.LastTrial is not { } trial)
            return false;

        // At the highest penalty the objective hardly counts, so the multipliers are those of the violation alone.
        var weights = inner.Model.IsThreeLayer
            ? trial.Multipliers with { Rows = [0, .. trial.Multipliers.Rows.AsSpan(1)] }
            : trial.Multipliers;
        var size = trial.Merit.Charge(Shape, Shape.RowValues(State.Centre));
        var check = new Stationarity(new Evidence(trial.Model, weights), LandscapeOf(trial, weights), size, Tolerances.Residual);
        return await check.ResidualAsync(cancellation) <= Tolerances.Residual;
    }

    /// <summary>The plain cutting-plane model has no multipliers for rows, and its Lagrangian is the merit function.</summary>
    private Landscape LandscapeOf(Trial trial, Multipliers weights)
    {
        double Weigh(double[] rows) => inner.Model.IsThreeLayer ? weights.Rows.Dot(rows) : trial.Merit.Value(Shape, rows);
        return new Landscape(oracle, State.Approximation, State.Centre, Weigh, weights.Region);
    }

    /// <summary>A point that shows a stationary centre to be no minimum; null if none is found.</summary>
    private async Task<EvaluatedPoint?> FindLowerPointAsync(
        Trial trial, Landscape landscape, double[] units, CancellationToken cancellation)
    {
        var isSmooth = Shape is { IsConvex: false, Terms: [] } && inner.Model.IsThreeLayer;
        var lower = isSmooth
            ? await new NegativeCurvature(landscape, trial.Multipliers, units, Tolerances).FindLowerPointAsync(cancellation)
            : null;

        // Steps seldom end on a saddle at a kink or a bound, so a costly problem looks for one only at its start.
        var isWorthNudging = oracle.IsCheap || State.Counts.Serious == 0;
        return lower is null && isWorthNudging ? await Saddle.FindLowerNeighbourAsync(cancellation) : lower;
    }

    /// <summary>Whether the centre is feasible without smoothing, and smoothing moves the Lagrangian but little.</summary>
    private async Task<bool> AgreesWithActualAsync(Trial trial, CancellationToken cancellation)
    {
        if (State.Approximation.Smoothing == 0)
            return true;

        var smoothed = Shape.RowValues(State.Centre);
        var at = await oracle.EvaluateAsync(State.Centre.Point, Approximation.Actual(Shape), cancellation);
        var actual = Shape.RowValues(at);
        var error = trial.Multipliers.Rows.Select((weight, row) => Math.Abs(weight * (actual[row] - smoothed[row]))).Sum();
        return error <= Tolerances.Accuracy(actual[0]) && Checker.IsFeasible(Shape, at, Tolerances);
    }

    private async Task<Verdict?> SharpenAsync(CancellationToken cancellation)
    {
        const string Differs = "The smoothed problem still differs from the actual one at the finest smoothing.";
        return State.Approximation.Smoothing > SmallestSmoothing
            ? await transitions.RefineAsync(cancellation)
            : new Verdict(SolveStatus.Limit, Differs);
    }

    private async Task<Verdict?> MendRoundingAsync(CancellationToken cancellation)
    {
        var violation = Shape.Region.Violation(State.Centre.Point);
        var excess = Invariant($"{violation:0.0e0}, above the tolerance of {options.FeasibilityTolerance:0.#e0}");
        return await RestartAsync(State.Centre, $"Rounding leaves a linear constraint violated by {excess}.", cancellation);
    }

    /// <summary>Goes on with a smaller Tol while v means anything, and then with new units.</summary>
    private async Task<Verdict?> RefuseAsync(InnerEnd end, string reason, CancellationToken cancellation)
    {
        if (end == InnerEnd.MasterFailed)
            return await RestartAsync(State.Centre, MasterFailed, cancellation);

        var decrease = inner.LastTrial is { } trial ? inner.Stopping.RelativeDecrease(trial, inner.Metric) : null;
        if (decrease is null || decrease < Tightest * options.Tolerance)
            return await RestartAsync(State.Centre, reason, cancellation);
        inner.Tighten(Tightening * decrease.Value);
        return null;
    }

    private async Task<Verdict?> RestartAsync(EvaluatedPoint from, string reason, CancellationToken cancellation)
    {
        if (!transitions.MayRestart)
            return new Verdict(SolveStatus.Limit, reason);
        await transitions.RestartAsync(from, cancellation);
        return null;
    }
}
