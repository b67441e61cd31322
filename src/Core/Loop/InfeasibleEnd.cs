using CompositeOpt.Core.Bundle;
using CompositeOpt.Core.Oracles;
using static System.FormattableString;

namespace CompositeOpt.Core.Loop;

/// <summary>
/// What to do when the last stage ends at a point that violates the constraints: the units are stale, ρ is too small, the point
/// is a saddle of the violation, or no ρ will do.
/// </summary>
internal sealed class InfeasibleEnd(
    ICompositeOracle oracle, Stages stages, SaddleEscape saddle, CompositeBundleMethod inner, SolverOptions options,
    SolverState state)
{
    private const int MostRestarts = 30;
    private const double PenaltyGrowth = 30;

    // Below these scaled violations, a bound and a stalled method may show nothing but rounding.
    private const double LeastProved = 1e-9, LeastReal = 1e-10;

    private ProblemShape Shape => oracle.Shape;

    private bool IsConvex => Shape.IsConvex && state.Stage.Approximation.IsActual(Shape);

    /// <summary>Prepares the next outer iteration and gives null, or gives the verdict that ends the solve.</summary>
    public async Task<Verdict?> ResolveAsync(InnerEnd end, CancellationToken cancellation)
    {
        var rows = Shape.RowValues(state.Centre);
        var violation = Shape.LargestViolation(rows);
        var infeasibility = state.Merit().Infeasibility(Shape, rows);
        var mayRestart = state.Restarts < MostRestarts;

        if (mayRestart && UnitsHide(rows, infeasibility))
            return await stages.RestartAsync(state.Centre, cancellation);
        if (IsConvex && LeastInfeasibility() > Math.Max(infeasibility / 2, LeastProved))
            return Proved(violation);
        if (TryRaisePenalty())
            return null;
        if (IsConvex && await new InfeasibilityProof(oracle, options, state).TryAsync(cancellation))
            return Proved(violation);
        if (mayRestart && await saddle.FindLowerNeighbourAsync(cancellation) is { } lower)
            return await stages.RestartAsync(lower, cancellation);
        return infeasibility > LeastReal && end != InnerEnd.Stalled ? Local(violation) : Stalled(violation);
    }

    /// <summary>Whether the violation looks a million times smaller than it would in units that were chosen here.</summary>
    private bool UnitsHide(double[] rows, double infeasibility)
    {
        var afresh = new Merit(Scaling.At(state.Centre, Shape, state.Scaling), Penalty: 1).Infeasibility(Shape, rows);
        return afresh > 1e-6 && afresh > 1e6 * infeasibility;
    }

    /// <summary>A lower bound over X on the scaled violation of convex constraints, from the model at the centre.</summary>
    private double LeastInfeasibility()
    {
        var trial = PenaltySteering.SeekFeasibility(inner.ThreeLayers(), state.Merit(), radius: double.PositiveInfinity);
        return new Aggregate(trial).Minimum() / state.Scaling.Rows[0];
    }

    private bool TryRaisePenalty()
    {
        if (state.Penalty >= PenaltySteering.Largest)
            return false;
        state.Penalty = Math.Min(state.Penalty * PenaltyGrowth, PenaltySteering.Largest);
        state.Proximity.MoveCentre(Math.Min(state.Proximity.Value, 1));
        inner.TouchCentre();
        return true;
    }

    private static Verdict Proved(double violation) => new(SolveStatus.Infeasible,
        "The constraints are convex, and their cuts prove that no point meets them; "
        + Invariant($"the violation here is {violation:G6}."));

    private static Verdict Local(double violation) => new(SolveStatus.LocallyInfeasible,
        Invariant($"No nearby point has a violation below {violation:G6}, however high the penalty. ")
        + "A feasible point may exist elsewhere.");

    private Verdict Stalled(double violation) => new(SolveStatus.Limit,
        Invariant($"The violation stalled at {violation:0.0e0}, above the tolerance of {options.FeasibilityTolerance:0.#e0}."));
}
