using CompositeOpt.Core.Loop;
using CompositeOpt.Core.Oracles;

namespace CompositeOpt.Core.Bundle;

/// <summary>Why an inner loop ended.</summary>
internal enum InnerEnd
{
    /// <summary>The centre is feasible, and a lower bound is within the tolerance of it.</summary>
    Certified,

    /// <summary>The centre is stationary for the penalised approximation.</summary>
    Stationary,

    /// <summary>No step makes progress, though the residual is not small.</summary>
    Stalled,

    /// <summary>The centre has moved too far for the scaling.</summary>
    Outgrown,

    /// <summary>The centre is feasible, and its objective is −∞.</summary>
    Bottomless,

    IterationLimit,
}

/// <summary>
/// The test v ≤ Tol of Algorithm 2, made safe. A small v may only mean a small t, so before the last stage stops, t is raised for
/// as long as F's linearisation has not been seen to fail, and the residual of the optimality condition must be small too.
/// </summary>
internal sealed class StoppingTest(ProblemShape shape, SolverOptions options, SolverState state)
{
    /// <summary>An objective smaller than this is measured against this.</summary>
    public const double SmallestScale = 1e-3;

    /// <summary>The same for a fit, whose last digits cost only a step or two.</summary>
    public const double SmallestFit = 1e-12;

    private int boundedAt = -1;

    /// <summary>The residual that is sought. Near a minimum, the error in the objective goes with its square.</summary>
    public double ResidualTolerance => Math.Sqrt(options.Tolerance);

    /// <summary>What the tolerance is relative to. The floor is lower for an objective whose every change is small.</summary>
    public double Scale(double objective) =>
        Math.Max(Math.Abs(objective), SmallestScale * Math.Clamp(state.Scaling.Rows[0], 1e-9, 1));

    /// <summary>Whether the objective is −∞ at a feasible centre.</summary>
    public bool IsBottomless() => shape.RowValues(state.Centre) is var rows && Evaluation.IsBottomless(rows[0])
        && shape.LargestViolation(rows) <= options.FeasibilityTolerance;

    /// <summary>How the loop ends, or null if it does not; and then whether t has changed, so that the trial is void.</summary>
    public (InnerEnd? End, bool SolveAgain) Judge(Trial trial)
    {
        var rows = shape.RowValues(state.Centre);
        var (decrease, charge, stage) = (trial.PredictedDecrease, trial.Merit.Charge(shape, rows), state.Stage);
        var scale = Scale(rows[0]);
        var isFeasible = shape.LargestViolation(rows) <= options.FeasibilityTolerance;
        var aggregate = new Aggregate(trial);

        var canBound = shape.IsConvex && stage.Approximation.IsActual(shape);
        var bound = canBound ? aggregate.Minimum() : double.NegativeInfinity;
        if (canBound && isFeasible && double.IsInfinity(bound) && decrease <= options.Tolerance * scale / 2)
            bound = LinearBound(trial);
        state.LowerBound = Math.Max(state.LowerBound, bound);
        if (isFeasible && Math.Abs(rows[0] - state.LowerBound) <= options.Tolerance * scale)
            return (InnerEnd.Certified, false);

        var isFit = state.Metric.IsOfFit && !shape.IsDc;
        var tolerance = stage.Tolerance * ((isFit ? Math.Max(Math.Abs(rows[0]), SmallestFit) : scale) + charge);
        if (decrease > tolerance)
            return (null, false);

        var isResolved = decrease > 2e-15 * (Math.Abs(rows[0]) + charge) && state.Proximity.Value > 1e-30;
        if (stage.IsLast && !isFeasible && isResolved && decrease > 0.01 * charge)
            return (null, false);

        // A master problem of Algorithm 3 has a proximal term of its own, and its answer is only a step.
        if (stage.Approximation.Anchor is not null && isFeasible)
            return state.Proximity.TryLengthen(1e3) ? (null, true) : (InnerEnd.Stationary, false);
        if (state.Proximity.TryLengthen(
            stage.IsLast ? ProximityControl.Largest : stage.Approximation.Thinning > 1 ? 5 * state.Proximity.Earned : 1))
            return (null, true);
        if (!stage.IsLast)
            return (InnerEnd.Stationary, false);

        var residual = Stationarity(trial, aggregate);
        var canCertify = isFeasible
            && (double.IsFinite(state.LowerBound) || (canBound && shape.IsAffine && shape.Terms.Length > 0));
        if (isResolved && (residual > ResidualTolerance || canCertify))
            return (null, false);
        return (residual <= ResidualTolerance ? InnerEnd.Stationary : InnerEnd.Stalled, false);
    }

    /// <summary>
    /// A scaled bound on dist(0, S(x̂, y, z)) of section 3. The master gives y ∈ ∂_e h(F(x̂)) and a third component g. By the
    /// Brøndsted–Rockafellar theorem some z within √e of F(x̂) has a subgradient within √e of y, which leaves √(‖g‖² + 2e).
    /// </summary>
    public double Stationarity(Trial trial) => Stationarity(trial, new Aggregate(trial));

    private double Stationarity(Trial trial, Aggregate aggregate)
    {
        var (gradient, error, slopes) = aggregate.Residual();
        var value = Math.Abs(trial.Merit.Value(trial.Model.Shape, trial.Model.RowValues));
        var size = Math.Max(Math.Max(value, slopes), Math.Clamp(state.Scaling.Rows[0], SmallestScale, 1));
        var residual = Math.Sqrt((gradient * gradient / (size * size)) + (2 * error / size));

        // Where the curvature is known and t holds nothing back, v is ‖g‖² + e in the metric's own norm, which rounding spares.
        var isNewton = state.Metric.Source is MetricSource.GaussNewton or MetricSource.Measured
            && state.Proximity.Value * size >= 1e4 * state.Scaling.Rows[0] && trial.Step.Largest() > 0
            && IsCurvatureSteady(trial, size);
        return isNewton ? Math.Min(residual, Math.Sqrt(2 * Math.Abs(trial.PredictedDecrease) / size)) : residual;
    }

    /// <summary>
    /// Beside a singularity, as of x·log x at 0, the curvature is vast but lasts only for a step as short as the distance to it.
    /// A small v then proves nothing, so a stiff variable may move only a little, relative to its size and its room within the
    /// bounds.
    /// </summary>
    private bool IsCurvatureSteady(Trial trial, double size)
    {
        var (centre, n, region) = (trial.Probe.Centre, trial.Step.Length, shape.Region);
        double Room(int j) => Math.Min(Math.Abs(centre[j]), Math.Min(centre[j] - region.Lower[j], region.Upper[j] - centre[j]));
        return state.Stage.Approximation.Smoothing > 0 || Enumerable.Range(0, n).All(j =>
            state.Metric.Matrix![(j * n) + j] * state.Scaling.Rows[0] <= 1e4 * size
                || Math.Abs(trial.Probe.Point[j] - centre[j]) <= 0.01 * Room(j));
    }

    /// <summary>
    /// Where X has no bounds, the proximal term's slope leaves the aggregate without a least value. The cuts alone may still have
    /// one. They change only with a step, so it is sought once for each.
    /// </summary>
    private double LinearBound(Trial trial)
    {
        if (shape.LinearSolver is not { } solver || boundedAt == state.InnerIterations())
            return double.NegativeInfinity;
        boundedAt = state.InnerIterations();
        return MasterProblem.SolveLinear(trial, solver) is { } linear
            ? new Aggregate(linear).Minimum(isVertex: true)
            : double.NegativeInfinity;
    }
}
