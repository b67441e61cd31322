using CompositeOpt.Core.Bundle;
using CompositeOpt.Core.Oracles;

namespace CompositeOpt.Core.Loop;

/// <summary>
/// An objective can fall by many orders. In its first unit even the largest t then allows only short steps, and the solve would
/// creep. So the unit follows it down.
/// </summary>
internal static class ObjectiveUnit
{
    /// <summary>A fit is followed closely and down to rounding, by a power of two that leaves the next step as it was.</summary>
    public static void FollowFit(ProblemShape shape, SolverState state)
    {
        const double Factor = 128;
        if (state.Metric is not { Source: MetricSource.GaussNewton, Matrix: { } matrix }
            || state.Scaling.Rows[0] < Factor * Factor * Math.Max(Size(shape, state), StoppingTest.SmallestFit))
        {
            return;
        }

        state.Scaling = state.Scaling with { Rows = [state.Scaling.Rows[0] / Factor] };
        state.Metric = state.Metric with { Matrix = Array.ConvertAll(matrix, entry => entry * Factor) };
        state.Proximity.MoveCentre(state.Proximity.Value / Factor);
    }

    /// <summary>
    /// Any other objective gets a new unit once its steps have earned the largest t and the old one is far too coarse. The
    /// curvature that was learnt up there is as stale, and the penalty falls with the unit. Says whether that happened.
    /// </summary>
    public static bool TryRenew(ProblemShape shape, SolverState state)
    {
        const double Coarse = 1e6;
        if (state.Proximity.Earned < ProximityControl.Largest || state.Metric.Source == MetricSource.GaussNewton)
            return false;
        var unit = Math.Max(Math.Max(Size(shape, state), 1), Scaling.At(state.Centre, shape, state.Scaling).Rows[0]);
        if (state.Scaling.Rows[0] < Coarse * unit)
            return false;

        state.Scaling = state.Scaling with { Rows = [unit, .. state.Scaling.Rows[1..]] };
        state.Metric = new Metric { IsOfFit = state.Metric.IsOfFit };
        state.Proximity.Restart();
        return true;
    }

    private static double Size(ProblemShape shape, SolverState state) => Math.Abs(shape.RowValues(state.Centre)[0]);
}
