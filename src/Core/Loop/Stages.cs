using CompositeOpt.Core.Bundle;
using CompositeOpt.Core.Oracles;

namespace CompositeOpt.Core.Loop;

/// <summary>
/// Moves a solve from one stage to the next, and decides what it takes along. Each move gives null, or the verdict that ends the
/// solve because the new approximation is finite nowhere near its start.
/// </summary>
internal sealed class Stages(
    ICompositeOracle oracle, Schedule schedule, CompositeBundleMethod inner, SolverOptions options, SolverState state)
{
    private const double LargestInheritedPenalty = 1e3;

    /// <summary>Makes the point nearest to the stage's start at which its approximation is finite the centre.</summary>
    public async Task<Verdict?> BeginAsync(Stage stage, CancellationToken cancellation)
    {
        var search = new StartingPoint(oracle);
        var foothold = await search.FindAsync(stage.Start, stage.Approximation, cancellation);
        state.Evaluations += search.Evaluations;
        if (foothold.Centre is not { } centre)
            return foothold.Failure;

        state.Bundle.MoveCentre(new Probe(state.Centre.Point, centre.Point), _ => oracle.Shape.HasGlobalDomainCuts);

        // A thinned problem has taught the scale of t, but its cuts are void, so the first steps are kept well short of that.
        var wasThinned = state.Stage.Approximation.Thinning > 1;
        state.Proximity.MoveCentre(wasThinned ? state.Proximity.Earned / 10 : Math.Min(state.Proximity.Value, 1));
        state.Stage = stage with { Start = centre.Point };
        state.Centre = centre;
        inner.RestartModel();
        return null;
    }

    /// <summary>Goes on to the next approximation of the schedule, from the present centre.</summary>
    public Task<Verdict?> RefineAsync(CancellationToken cancellation)
    {
        // What ρ an earlier approximation needed, above all one that was infeasible, says little about the next.
        var needed = Math.Max(PenaltySteering.First, 2 * state.Scaling.LargestMultiplier(inner.LastTrial!.Multipliers.Rows));
        if (options.LowerModel != LowerModel.CuttingPlane)
            state.Penalty = Math.Min(state.Penalty, Math.Min(needed, LargestInheritedPenalty));
        return BeginAsync(schedule.After(state.Stage, state.Centre.Point, state.Scaling), cancellation);
    }

    /// <summary>Begins the present stage again, on every scenario.</summary>
    public Task<Verdict?> TakeWholeSampleAsync(CancellationToken cancellation) =>
        BeginAsync(schedule.WholeSample(state.Stage, state.Scaling), cancellation);

    /// <summary>Begins the present stage again from a point, with units, a penalty and a metric that are chosen afresh.</summary>
    public Task<Verdict?> RestartAsync(EvaluatedPoint from, CancellationToken cancellation)
    {
        state.Scaling = Scaling.At(from, oracle.Shape, state.Scaling);
        state.Penalty = PenaltySteering.First;
        state.Metric = new Metric();
        state.Proximity.Restart();
        state.Restarts++;
        return BeginAsync(state.Stage with { Start = from.Point }, cancellation);
    }
}
