using CompositeOpt.Core.Cuts;
using CompositeOpt.Core.Master;
using CompositeOpt.Core.Units;
using CompositeOpt.Numerics.Algebra;

namespace CompositeOpt.Core.Bundle;

/// <summary>
/// The one owner of the penalty ρ. Within an iteration it raises ρ until the step makes a share of the progress towards
/// feasibility that the model allows, after Byrd, Nocedal and Waltz, "Steering exact penalty methods for nonlinear
/// programming". With a fixed small ρ the iterates can slide into a region where the violation is flat, and stay there.
/// </summary>
internal sealed class PenaltyControl(double value = PenaltyControl.First)
{
    /// <summary>In scaled units multipliers are about 1, and an exact penalty must exceed them.</summary>
    private const double First = 2;

    /// <summary>Beyond these, either the objective or the penalty is lost in the master problem's rounding.</summary>
    private const double Smallest = 1e-6, Largest = 1e9;

    /// <summary>The factor of one round of steering, and that after a whole inner loop has ended infeasible.</summary>
    private const double Growth = 4, Leap = 30;

    /// <summary>
    /// What an approximation needed, above all an infeasible one, says little of the next beyond this.
    /// </summary>
    private const double LargestInherited = 1e3;

    /// <summary>The share of the possible progress towards feasibility that a step must make.</summary>
    private const double Share = 0.1;

    /// <summary>A scaled violation that counts as none.</summary>
    private const double Negligible = 1e-12;

    /// <summary>The largest scaled violation, or progress in it, that rounding in steep cuts explains.</summary>
    private const double CutRounding = 1e-8;

    /// <summary>The scaled violation of the centre below which ρ may fall.</summary>
    private const double NearlyFeasible = 1e-2;

    /// <summary>A row whose multiplier has reached this part of ρ is being paid for, and so is violated.</summary>
    private const double Saturated = 0.999;

    /// <summary>When only feasibility is sought, t is so many radii that the radius alone holds the step.</summary>
    private const double Unhindered = 1e6;

    /// <summary>ρ, for constraints and an objective that are scaled to about 1.</summary>
    public double Value { get; private set; } = value;

    /// <summary>Solves the master problem at the least ρ, from the present one up, that is high enough.</summary>
    public Trial? Steer(
        LocalModel model, Scaling scaling, Metric metric, double proximity, CancellationToken cancellation)
    {
        Trial? SolveAt(double penalty) =>
            new MasterProblem(model, new Merit(scaling, penalty), cancellation).Solve(metric, proximity);

        var trial = SolveAt(Value);
        if (trial is null)
            return null;

        var now = trial.Merit.Infeasibility(model.Shape, model.RowValues);
        var target = Remaining(trial) <= Negligible ? Negligible : Target(trial, now, metric, proximity, cancellation);
        while (Value < Largest && (Remaining(trial) > target || UndervaluesProgress(trial, now)))
        {
            var higher = SolveAt(Value * Growth);
            if (higher is null)
                break;
            trial = higher;
            Value = trial.Merit.Penalty;
        }

        return trial;
    }

    /// <summary>
    /// A ρ far above the multipliers makes every curved constraint a narrow valley, so it comes down gradually once the
    /// centre is nearly feasible.
    /// </summary>
    public void RelaxAfter(Trial trial)
    {
        var needed = Math.Max(Smallest, Growth * trial.Merit.Scaling.LargestMultiplier(trial.Multipliers.Rows));
        var infeasibility = trial.Merit.Infeasibility(trial.Model.Shape, trial.Model.RowValues);
        var isSettled = Remaining(trial) <= Negligible && infeasibility < NearlyFeasible;
        if (trial.RowValues.Length > 1 && isSettled && Value > 2 * needed)
            Value /= 2;
    }

    /// <summary>Lowers ρ, for a new approximation, to what the last trial of the old one needed.</summary>
    public void InheritFrom(Trial trial)
    {
        var needed = Math.Max(First, 2 * trial.Merit.Scaling.LargestMultiplier(trial.Multipliers.Rows));
        Value = Math.Min(Value, Math.Min(needed, LargestInherited));
    }

    /// <summary>Raises ρ sharply, unless it is as high as it may be.</summary>
    public bool TryRaise()
    {
        var isBelow = Value < Largest;
        if (isBelow)
            Value = Math.Min(Value * Leap, Largest);
        return isBelow;
    }

    public void Restart() => Value = First;

    /// <summary>
    /// The modelled violation. A row that is not paid for has none, whatever rounding in steep cuts says.
    /// </summary>
    private static double Remaining(Trial trial)
    {
        var units = trial.Merit.Scaling.Rows;
        double sum = 0;
        for (var row = 1; row < trial.RowValues.Length; row++)
        {
            var violation = trial.Model.Shape.Violation(row, trial.RowValues[row]) / units[row];
            var price = Math.Abs(trial.Multipliers.Rows[row]) * units[row] / units[0];
            sum += price >= Saturated * trial.Merit.Penalty || violation > CutRounding ? violation : 0;
        }

        return sum;
    }

    /// <summary>
    /// The violation that a step may leave: none if it can, and else a share of the way to the least within its reach.
    /// A metric's curvature grows with ρ, so a reach that ignored it would ask for more than any ρ can give.
    /// </summary>
    private static double Target(
        Trial trial, double now, Metric metric, double proximity, CancellationToken cancellation)
    {
        var reach = Math.Min(proximity, 1);
        if (!metric.IsZero)
        {
            var unopposed = new MasterProblem(trial.Model, trial.Merit with { ObjectiveWeight = 0 }, cancellation);
            reach = unopposed.Solve(metric, proximity)?.Step.Largest() ?? 0;
        }

        var radius = Math.Max(trial.Step.Largest(), reach);
        var master = new MasterProblem(trial.Model, trial.Merit.OfViolation(), cancellation);
        var best = radius == 0 ? null : master.Solve(new Metric(), Math.Min(Unhindered * radius, Largest), radius);
        var least = best is null ? now : Math.Min(Remaining(best), now);
        return (least <= Negligible ? 0 : now - (Share * (now - least))) + (Negligible * Math.Max(now, 1));
    }

    /// <summary>With ρ barely above a multiplier, the merit function hardly notices a step to feasibility.</summary>
    private static bool UndervaluesProgress(Trial trial, double now)
    {
        var progress = now - Remaining(trial);
        var worth = trial.Merit.Penalty * trial.Merit.Scaling.Rows[0] * progress;
        return progress > Share * CutRounding && trial.PredictedDecrease < Share * worth;
    }
}
