using CompositeOpt.Numerics.Algebra;

namespace CompositeOpt.Core.Bundle;

/// <summary>
/// Raises ρ within an iteration until the step makes a share of the progress towards feasibility that the model allows, after
/// Byrd, Nocedal and Waltz, "Steering exact penalty methods for nonlinear programming". With a fixed small ρ the iterates can
/// slide into a region where the violation is flat, and stay there.
/// </summary>
internal static class PenaltySteering
{
    public const double First = 2;
    public const double Largest = 1e9;
    private const double Smallest = 1e-6;
    private const double Growth = 4;

    /// <summary>The share of the possible progress towards feasibility that a step must make.</summary>
    private const double Share = 0.1;

    // Scaled violations: one that counts as none, the most that rounding in steep cuts explains, and one at which ρ may fall.
    private const double Negligible = 1e-12, CutRounding = 1e-8, NearlyFeasible = 1e-2;

    /// <summary>
    /// Solves the master problem at the least ρ, from that of <paramref name="merit"/> up, that is high enough.
    /// </summary>
    public static Trial Solve(LocalModel model, Merit merit, Metric metric, double proximity)
    {
        var trial = MasterProblem.Solve(model, merit, metric, proximity);
        var now = merit.Infeasibility(model.Shape, model.RowValues);
        var target = Remaining(trial) <= Negligible ? Negligible : Target(trial, now, proximity);
        while (trial.Merit.Penalty < Largest && (Remaining(trial) > target || UndervaluesProgress(trial, now)))
            trial = MasterProblem.Solve(model, merit with { Penalty = trial.Merit.Penalty * Growth }, metric, proximity);
        return trial;
    }

    /// <summary>
    /// ρ after a serious step. One far above the multipliers makes every curved constraint a narrow valley, so it comes down
    /// gradually once the centre is nearly feasible.
    /// </summary>
    public static double Relaxed(Trial trial)
    {
        var merit = trial.Merit;
        var needed = Math.Max(Smallest, Growth * merit.Scaling.LargestMultiplier(trial.Multipliers.Rows));
        var isSettled = Remaining(trial) <= Negligible
            && merit.Infeasibility(trial.Model.Shape, trial.Model.RowValues) < NearlyFeasible;
        return trial.RowValues.Length > 1 && isSettled && merit.Penalty > 2 * needed ? merit.Penalty / 2 : merit.Penalty;
    }

    /// <summary>The step within <paramref name="radius"/> that lowers the modelled violation most.</summary>
    public static Trial SeekFeasibility(LocalModel model, Merit merit, double radius)
    {
        // This t is so large that the radius, and not the proximal term, holds the step.
        var proximity = 1e6 * Math.Min(radius, 1e3);
        return MasterProblem.Solve(model, merit with { Penalty = 1, ObjectiveWeight = 0 }, new Metric(), proximity, radius);
    }

    /// <summary>
    /// The modelled violation. A row whose multiplier is short of ρ has none, whatever rounding in steep cuts says.
    /// </summary>
    private static double Remaining(Trial trial)
    {
        var (merit, sum) = (trial.Merit, 0.0);
        for (var row = 1; row < trial.RowValues.Length; row++)
        {
            var violation = trial.Model.Shape.Violation(row, trial.RowValues[row]) / merit.Scaling.Rows[row];
            var price = Math.Abs(trial.Multipliers.Rows[row]) * merit.Scaling.Rows[row];
            var isCharged = price >= 0.999 * merit.Penalty * merit.Scaling.Rows[0];
            sum += isCharged || violation > CutRounding ? violation : 0;
        }

        return sum;
    }

    /// <summary>The modelled violation that a step may leave: none if it can, and else a share of the way to the least.</summary>
    private static double Target(Trial trial, double now, double proximity)
    {
        var radius = Math.Max(trial.Step.Largest(), Math.Min(proximity, 1));
        var least = Math.Min(Remaining(SeekFeasibility(trial.Model, trial.Merit, radius)), now);
        return (least <= Negligible ? 0 : now - (Share * (now - least))) + (Negligible * Math.Max(now, 1));
    }

    // With ρ barely above a multiplier, the merit function hardly notices a step that restores feasibility.
    private static bool UndervaluesProgress(Trial trial, double now)
    {
        var progress = now - Remaining(trial);
        return progress > 1e3 * Negligible
            && trial.PredictedDecrease < Share * trial.Merit.Penalty * trial.Merit.Scaling.Rows[0] * progress;
    }
}
