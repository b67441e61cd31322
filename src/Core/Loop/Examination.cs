using CompositeOpt.Core.Bundle;
using CompositeOpt.Core.Certificates;
using CompositeOpt.Core.Master;
using CompositeOpt.Core.Oracles;
using static System.FormattableString;

namespace CompositeOpt.Core.Loop;

/// <summary>
/// Puts the answer to the last approximation before the checker. What that verifies becomes the verdict. Otherwise the
/// solve goes on, with a smaller Tol, a higher ρ or new units, and when none of those helps it ends as a limit.
/// </summary>
/// <remarks>
/// Each method gives the verdict that ends the solve, or null once it has prepared the next iteration.
/// </remarks>
internal sealed class Examination(
    ICompositeOracle oracle, Transitions transitions, CompositeBundleMethod inner, SolverOptions options)
{
    /// <summary>A smoothing below this is lost in rounding.</summary>
    private const double SmallestSmoothing = 1e-14;

    /// <summary>After a refusal Tol falls to this part of the last v, so that some steps must follow.</summary>
    private const double Tightening = 0.1;

    /// <summary>
    /// It falls no lower than this part of the tolerance, beyond which new units are the better remedy.
    /// </summary>
    private const double Tightest = 1e-8;

    private const string MasterFailed = "The master problem could not be solved, for rounding, in any units tried.";

    private const string Stalled = "No step makes progress";

    private ProblemShape Shape => oracle.Shape;

    private BundleState State => inner.State;

    private Tolerances Tolerances => State.Tolerances(options);

    private double Objective => Shape.RowValues(State.Centre)[0];

    private double Gap => Tolerances.Gap(Objective, State.LowerBound);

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

    private Verdict Optimal() => Verdict.Optimal(Gap, options);

    /// <summary>
    /// A convex problem is solved when a bound says so. Only a curved one with no bound may do without.
    /// </summary>
    private async Task<Verdict?> ConcludeConvexAsync(InnerEnd end, CancellationToken cancellation)
    {
        const string Short = "The method keeps stopping short of better points.";
        var found = await SearchForBoundAsync(cancellation);
        inner.Bounds.Raise(found.Bound);
        if (found.IsFar)
            return await RestartAsync(found.Best, Short, cancellation);

        // The inner loop finds the multipliers at the better point, and sees whether the gap is closed there.
        var isAdopted = found.Best != State.Centre && transitions.TryAdopt(found.Best);
        if (isAdopted)
            return null;

        if (inner.Bounds.IsGapClosed)
            return Optimal();
        var isBounded = double.IsFinite(State.LowerBound);
        if (!isBounded && !Shape.IsAffine)
            return await ConcludeLocallyAsync(end, cancellation);

        var reason = isBounded
            ? Invariant($"{Stalled}, though the relative gap to a proved bound is {Gap:0.0e0}.")
            : $"{Stalled}, but no bound is proved. A better point may lie far away.";
        return await RefuseAsync(end, reason, cancellation);
    }

    private async Task<Finding> SearchForBoundAsync(CancellationToken cancellation)
    {
        var aggregated = AggregateSearch.Suits(Shape, inner, options)
            ? await new AggregateSearch(oracle, inner, options).ForBoundAsync(cancellation)
            : null;
        if (aggregated is not null)
            return aggregated;

        // The search would find such a slope too, but only after it had closed every other way.
        var checks = transitions.MayRestart && (Shape.IsAffine || oracle.IsCheap) ? Checks() : null;
        var isShort = checks is not null && await checks.Stationarity.HasPlainSlopeAsync(cancellation);
        return isShort
            ? new Finding(State.Centre, IsFar: true)
            : await new ProofSearch(oracle, inner, options).ForBoundAsync(cancellation);
    }

    private async Task<Verdict?> ConcludeLocallyAsync(InnerEnd end, CancellationToken cancellation)
    {
        if (Checks() is not { } checks)
            return await RestartAsync(State.Centre, MasterFailed, cancellation);

        var residual = await checks.Stationarity.ResidualAsync(cancellation);
        var measured = Invariant($"the stationarity residual is {residual:0.0e0}");
        var sought = Invariant($"{Tolerances.Residual:0.#e0}");
        const string Cause = "A function may be undefined or not differentiable next to this point.";
        if (!(residual <= Tolerances.Residual))
            return await RefuseAsync(end, $"{Stalled}, though {measured}, above {sought}. {Cause}", cancellation);

        // Steps seldom end on a saddle at a kink or a bound, so a costly problem looks for one only at its start.
        var lower = await checks.FindDownhillCurveAsync(cancellation);
        if (lower is null && (oracle.IsCheap || State.Counts.Serious == 0))
            lower = await Saddle.FindLowerNeighbourAsync(cancellation);
        if (lower is not null)
            return await RestartAsync(lower, "The method keeps returning to a saddle or a maximum.", cancellation);

        var agrees = await checks.AgreesWithActualAsync(cancellation);
        if (!agrees)
            return await SharpenAsync(cancellation);

        var gain = Invariant($"{State.Subproblem.Tolerance:0.#e0}");
        var message = $"No step promises a relative gain above {gain}, and {measured}, within {sought}.";
        return new Verdict(SolveStatus.Stationary, message) { Residual = residual };
    }

    /// <summary>
    /// The violation stays: ρ is too small, the units hide a way down, it is a saddle, or no ρ will do.
    /// </summary>
    private async Task<Verdict?> ConcludeInfeasibleAsync(CancellationToken cancellation)
    {
        var violation = Shape.Violation(State.Centre);
        var found = inner.Bounds.CanBound
            ? await new ProofSearch(oracle, inner, options).ForInfeasibilityAsync(cancellation)
            : null;
        if (found?.Bound == double.PositiveInfinity)
            return Verdict.Infeasible(violation);

        var isRaised = inner.TryRaisePenalty();
        if (isRaised)
            return null;

        // A convex problem has no minimum of the violation that is merely local, so only a proof will do for it.
        var lower = found?.Best ?? await Saddle.FindLowerNeighbourAsync(cancellation);
        var checks = lower is null ? Checks() : null;
        var isStationary = checks is not null
            && await checks.Stationarity.ResidualAsync(cancellation) <= Tolerances.Residual;
        if (isStationary && transitions.MayRestart)
            lower = await checks!.FindDownhillCurveAsync(cancellation);
        var local = Invariant($"No nearby point has a violation below {violation:G6}, however high the penalty.");
        if (isStationary && lower is null)
            return new Verdict(SolveStatus.LocallyInfeasible, $"{local} A feasible point may exist elsewhere.");

        var excess = Invariant($"{violation:0.0e0}, above the tolerance of {options.FeasibilityTolerance:0.#e0}");
        return await RestartAsync(lower ?? State.Centre, $"The violation stalled at {excess}.", cancellation);
    }

    private async Task<Verdict?> SharpenAsync(CancellationToken cancellation)
    {
        const string Differs = "The smoothed problem still differs from the actual one at the finest smoothing.";
        return State.Approximation.Smoothing > SmallestSmoothing
            ? await transitions.RefineAsync(cancellation)
            : new Verdict(SolveStatus.Limit, Differs);
    }

    /// <summary>Steps meet X only to rounding, which in a large row exceeds the tolerance. This steps inside.</summary>
    private async Task<Verdict?> MendRoundingAsync(CancellationToken cancellation)
    {
        var centre = State.Centre.Point;
        var tightened = Shape.Region.Inside(centre);
        var inside = new Projection(tightened, centre, State.Scaling.Variables, cancellation).Nearest();
        var isMended = inside.IsFound && Shape.Region.Violation(inside.Point) <= options.FeasibilityTolerance;
        var there = isMended ? await oracle.EvaluateAsync(inside.Point, State.Approximation, cancellation) : null;
        var isAdopted = there?.IsFinite() == true && transitions.TryAdopt(there);
        if (isAdopted)
            return null;

        var violation = Shape.Region.Violation(centre);
        var excess = Invariant($"{violation:0.0e0}, above the tolerance of {options.FeasibilityTolerance:0.#e0}");
        var reason = $"Rounding leaves a linear constraint violated by {excess}.";
        return await RestartAsync(State.Centre, reason, cancellation);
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

    /// <summary>Begins again in the checker's units; or, if that has been tried in vain, ends for a reason.</summary>
    private async Task<Verdict?> RestartAsync(EvaluatedPoint from, string reason, CancellationToken cancellation)
    {
        if (!transitions.MayRestart)
            return new Verdict(SolveStatus.Limit, reason);
        var units = Checks() is { } checks ? await checks.Stationarity.AllUnitsAsync(cancellation) : null;
        await transitions.RestartAsync(from, units, cancellation);
        return null;
    }

    private LocalChecks? Checks() => inner.LastTrial is { } trial ? new(oracle, trial, inner, Tolerances) : null;
}
