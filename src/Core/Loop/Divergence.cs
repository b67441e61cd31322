using CompositeOpt.Core.Bundle;
using CompositeOpt.Core.Certificates;
using CompositeOpt.Core.Oracles;
using CompositeOpt.Core.Units;
using CompositeOpt.Numerics.Algebra;
using static System.FormattableString;

namespace CompositeOpt.Core.Loop;

/// <summary>
/// What to do when the iterates have run so far that the units no longer suit them. That may be the fault of a small
/// sample or a small ρ, and the approximation is then begun again; or it may be a ray, or just the way to the solution.
/// </summary>
internal sealed class Divergence(
    ProblemShape shape, Transitions transitions, CompositeBundleMethod inner, SolverOptions options)
{
    /// <summary>In units that suit the point, a violation above this is more than a passing lapse.</summary>
    private const double Clear = 1e-3;

    /// <summary>In the old units, a violation above this has diverged along with the iterates.</summary>
    private const double Vast = 1e3;

    private BundleState State => inner.State;

    /// <summary>Prepares the next outer iteration and gives null, or gives the verdict that ends the solve.</summary>
    public async Task<Verdict?> RecoverAsync(CancellationToken cancellation)
    {
        if (!State.Approximation.IsWhole(shape))
            return await BeginAgainAsync(transitions.Confine(), cancellation);

        var rows = shape.RowValues(State.Centre);
        var rescaled = await transitions.LargerUnitsAsync(cancellation);
        var isInfeasible = new Merit(rescaled, Penalty: 1).Infeasibility(shape, rows) > Clear;
        var isAstray = isInfeasible && State.Merit.Infeasibility(shape, rows) > Vast;
        var confined = isAstray || (isInfeasible && State.Incumbent is not null) ? transitions.Confine() : null;
        if (confined is not null)
            return await BeginAgainAsync(confined, cancellation);

        var isRaised = isAstray && inner.TryRaisePenalty();
        if (isRaised)
            return await BeginAgainAsync(State.Subproblem, cancellation);

        var verdict = Judge();
        if (verdict is null)
            inner.Restart(State.Centre, rescaled);
        return verdict;
    }

    /// <summary>
    /// Forgets what was learnt on the way out, and goes back: to the given subproblem, or else to all.
    /// </summary>
    private async Task<Verdict?> BeginAgainAsync(Subproblem? subproblem, CancellationToken cancellation)
    {
        var verdict = await (subproblem is null
            ? transitions.TakeWholeSampleAsync(cancellation)
            : transitions.BeginAsync(subproblem, cancellation));
        inner.Restart(State.Centre, State.Scaling);
        return verdict;
    }

    private Verdict? Judge()
    {
        if (Checker.HasDiverged(shape, State.Subproblem.Start, State.Centre, State.Tolerances(options)))
        {
            var threshold = Invariant($"{shape.Divergence:0e0}");
            var reason = $"The objective keeps improving at feasible points beyond {threshold} in size.";
            return new Verdict(SolveStatus.Unbounded, reason);
        }

        const string Lost = "The iterates diverge, and neither a solution nor a feasible ray was found.";
        var isLost = State.Centre.Point.Largest() > Math.Min(shape.Horizon, shape.Divergence * shape.Divergence);
        return isLost ? new Verdict(SolveStatus.Limit, Lost) : null;
    }
}
