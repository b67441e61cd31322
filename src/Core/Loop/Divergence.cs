using CompositeOpt.Core.Bundle;
using CompositeOpt.Core.Oracles;
using CompositeOpt.Numerics.Algebra;
using static System.FormattableString;

namespace CompositeOpt.Core.Loop;

/// <summary>
/// What to do when the iterates have run so far that the units no longer suit them. That may be the fault of a small sample or
/// a small ρ, and the stage is then begun again; or it may be a ray, or simply the way to the solution.
/// </summary>
internal sealed class Divergence(
    ProblemShape shape, Schedule schedule, Stages stages, CompositeBundleMethod inner, SolverState state)
{
    // Scaled violations: one that is more than a passing lapse, one that has run away too, and one that is rounding.
    private const double Clear = 1e-3, Vast = 1e3, Rounding = 1e-12;

    private const double PenaltyGrowth = 100;

    /// <summary>Prepares the next outer iteration and gives null, or gives the verdict that ends the solve.</summary>
    public async Task<Verdict?> RecoverAsync(CancellationToken cancellation)
    {
        state.Metric = new Metric();
        state.Proximity.Restart();
        if (!state.Stage.Approximation.IsWhole(shape))
            return await stages.BeginAsync(Confine() ?? schedule.WholeSample(state.Stage, state.Scaling), cancellation);

        var rows = shape.RowValues(state.Centre);
        var rescaled = Scaling.At(state.Centre, shape, state.Scaling);
        var infeasibility = new Merit(rescaled, state.Penalty).Infeasibility(shape, rows);
        var isAstray = infeasibility > Clear && state.Merit().Infeasibility(shape, rows) > Vast;
        var hasLostFeasibility = infeasibility > Clear && state.Incumbent is not null;
        if ((isAstray || hasLostFeasibility) && Confine() is { } confined)
            return await stages.BeginAsync(confined, cancellation);
        if (isAstray && state.Penalty < PenaltySteering.Largest)
        {
            state.Penalty *= PenaltyGrowth;
            return await stages.BeginAsync(state.Stage, cancellation);
        }

        if (Judge(rows[0], isFeasible: infeasibility <= Rounding) is { } verdict)
            return verdict;

        state.Scaling = rescaled;
        state.Stage = state.Stage with { Start = state.Centre.Point };
        inner.RestartModel();
        return null;
    }

    private Stage? Confine() => schedule.Confined(state.Stage, state.Scaling, state.Confinements++);

    private Verdict? Judge(double objective, bool isFeasible)
    {
        var size = state.Centre.Point.Largest();
        if (size > shape.Divergence && objective < 0 && isFeasible)
        {
            return new Verdict(SolveStatus.Unbounded,
                Invariant($"The objective keeps improving at feasible points beyond {shape.Divergence:0e0} in size."));
        }

        return size > shape.Divergence * shape.Divergence
            ? new Verdict(SolveStatus.Limit, "The iterates diverge, and neither a solution nor a feasible ray was found.")
            : null;
    }
}
