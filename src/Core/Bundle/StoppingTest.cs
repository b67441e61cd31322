using CompositeOpt.Core.Master;
using CompositeOpt.Core.Oracles;
using CompositeOpt.Core.Units;

namespace CompositeOpt.Core.Bundle;

/// <summary>When the inner loop should stop. It changes nothing, and claims nothing: the checker does that.</summary>
internal sealed class StoppingTest(ProblemShape shape, SolverOptions options, BundleState state)
{
    /// <summary>A fit's tolerance is relative down to this value, as its last digits cost only a step or two.</summary>
    private const double SmallestFit = 1e-12;

    /// <summary>A decrease below this part of the merit function is rounding.</summary>
    private const double Rounding = 2e-15;

    /// <summary>So is any step with a t below this.</summary>
    private const double SmallestProximity = 1e-30;

    /// <summary>
    /// However small v is, a step that takes this part of the penalty away is needed for feasibility.
    /// </summary>
    private const double Restoring = 0.01;

    /// <summary>Without an objective, a feasible point is polished while a step takes this part away.</summary>
    private const double Polishing = 0.5;

    /// <summary>The t up to which v must stay small in a step of Algorithm 3, whose own t is ten times this.</summary>
    private const double ProximityOfDcStep = 1e3;

    /// <summary>The same for a thinned problem, as a multiple of the t that its steps have earned.</summary>
    private const double ProximityOfThinned = 5;

    /// <summary>An objective's unit is too coarse once it is so many times the objective.</summary>
    private const double Coarse = 1e6;

    private double[] Rows => shape.RowValues(state.Centre);

    /// <summary>Line 6: v ≤ Tol.</summary>
    public bool IsMet(Trial trial, Metric metric)
    {
        var rows = Rows;
        var charge = trial.Merit.Charge(shape, rows);
        if (trial.Model.IsLevel && IsFeasible(rows) && trial.PredictedDecrease < Polishing * charge)
            return true;
        if (trial.PredictedDecrease > state.Subproblem.Tolerance * (Scale(rows[0], metric) + charge))
            return false;

        var isRestoring = state.Subproblem.IsLast && !IsFeasible(rows) && trial.PredictedDecrease > Restoring * charge;
        return !(isRestoring && IsAboveRounding(trial));
    }

    /// <summary>v relative to what Tol is relative to; null if v is lost in rounding.</summary>
    public double? RelativeDecrease(Trial trial, Metric metric)
    {
        var rows = Rows;
        var scale = Scale(rows[0], metric) + trial.Merit.Charge(shape, rows);
        return IsAboveRounding(trial) ? trial.PredictedDecrease / scale : null;
    }

    /// <summary>The t up to which v must stay small. The less rests on the answer, the lower it is.</summary>
    public double ProximityToTry(Metric metric) => state.Subproblem switch
    {
        { Approximation.Anchor: not null } when IsFeasible(Rows) => ProximityOfDcStep,
        { IsLast: true } => LargestProximity(metric),
        { Approximation.Thinning: > 1 } => ProximityOfThinned * state.Proximity.Earned,
        _ => 1,
    };

    /// <summary>A fit falls by many orders under one exact metric, so its limit is relative to its value.</summary>
    private double LargestProximity(Metric metric)
    {
        var fall = metric.IsOfFit ? state.Scaling.Rows[0] / Scale(Rows[0], metric) : 1;
        return ProximityControl.Largest * Math.Max(fall, 1);
    }

    /// <summary>Why the loop cannot go on from the present centre; null if it can.</summary>
    public InnerEnd? Obstacle(Metric metric)
    {
        var rows = Rows;
        if (EvaluatedPoint.IsUnbounded(rows[0]) && IsFeasible(rows))
            return InnerEnd.Unbounded;
        if (state.Scaling.IsDiverging(state.Centre.Point, state.Subproblem.Start, shape.Divergence))
            return InnerEnd.Diverging;
        return HasShrunk(rows[0], metric) ? InnerEnd.ObjectiveShrunk : null;
    }

    /// <summary>
    /// In a unit that is far too coarse even the largest t allows only short steps, and the solve creeps.
    /// </summary>
    private bool HasShrunk(double objective, Metric metric)
    {
        if (!options.Uses(Devices.ObjectiveRescaling) || metric.IsOfFit)
            return false;
        if (state.Proximity.Earned < ProximityControl.Largest)
            return false;
        var suited = Scaling.Of(state.Scaling.Variables, state.Centre, shape).Rows[0];
        return state.Scaling.Rows[0] >= Coarse * Math.Max(state.Scaling.Scale(objective), suited);
    }

    private bool IsFeasible(double[] rows) => shape.LargestViolation(rows) <= options.FeasibilityTolerance;

    private double Scale(double objective, Metric metric) => metric.IsOfFit && !shape.IsDc
        ? Math.Max(Math.Abs(objective), Math.Min(SmallestFit, state.Scaling.SmallestScale))
        : state.Scaling.Scale(objective);

    private bool IsAboveRounding(Trial trial)
    {
        var rows = Rows;
        var merit = Math.Abs(rows[0]) + trial.Merit.Charge(shape, rows);
        return trial.PredictedDecrease > Rounding * merit && state.Proximity.Value > SmallestProximity;
    }
}
