using CompositeOpt.Core.Loop;
using CompositeOpt.Core.Oracles;
using CompositeOpt.Numerics.Algebra;

namespace CompositeOpt.Core.Bundle;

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

    // A decrease below this part of the merit function is rounding, and so is any step with a t below the second.
    private const double Rounding = 2e-15, SmallestProximity = 1e-30;

    // Relative to the objective's size, a curvature above this is vast, and a t above it holds no step back.
    private const double Vast = 1e4;

    private int boundedAt = -1;

    /// <summary>Whether the model lies below the actual problem everywhere.</summary>
    private bool CanBound => shape.IsConvex && state.Stage.Approximation.IsActual(shape);

    /// <summary>The residual that is sought. Near a minimum, the error in the objective goes with its square.</summary>
    public double ResidualTolerance => Math.Sqrt(options.Tolerance);

    /// <summary>What the tolerance is relative to. The floor is lower for an objective whose every change is small.</summary>
    public double Scale(double objective) =>
        Math.Max(Math.Abs(objective), SmallestScale * Math.Clamp(state.Scaling.Rows[0], 1e-9, 1));

    /// <summary>Whether the objective is −∞ at a feasible centre.</summary>
    public bool IsUnbounded()
    {
        var rows = shape.RowValues(state.Centre);
        return EvaluatedPoint.IsUnbounded(rows[0]) && shape.LargestViolation(rows) <= options.FeasibilityTolerance;
    }

    public Ruling Judge(Trial trial)
    {
        var rows = shape.RowValues(state.Centre);
        var (objective, decrease, stage) = (rows[0], trial.PredictedDecrease, state.Stage);
        var charge = trial.Merit.Charge(shape, rows);
        var isFeasible = shape.LargestViolation(rows) <= options.FeasibilityTolerance;
        var accuracy = options.Tolerance * Scale(objective);
        var aggregate = new Aggregate(trial);

        if (CanBound)
            RaiseLowerBound(trial, aggregate, isNearlySolved: isFeasible && decrease <= accuracy / 2);
        if (isFeasible && Math.Abs(objective - state.LowerBound) <= accuracy)
            return new Ruling(InnerEnd.Certified);
        if (decrease > StageTolerance(objective, charge))
            return Ruling.TakeStep;

        // However small v is, a step that takes a part of the penalty away is still needed to become feasible.
        var isAboveRounding = decrease > Rounding * (Math.Abs(objective) + charge) && state.Proximity.Value > SmallestProximity;
        if (stage.IsLast && !isFeasible && isAboveRounding && decrease > 0.01 * charge)
            return Ruling.TakeStep;

        // A master problem of Algorithm 3 has a proximal term of its own, and its answer is only a step.
        var isDcStep = stage.Approximation.Anchor is not null && isFeasible;
        if (state.Proximity.TryLengthen(ProximityToTry(isDcStep)))
            return Ruling.SolveAgain;
        if (isDcStep || !stage.IsLast)
            return new Ruling(InnerEnd.Stationary);

        var residual = Stationarity(trial, aggregate);
        if (isAboveRounding && (residual > ResidualTolerance || (isFeasible && IsBoundInSight())))
            return Ruling.TakeStep;
        return new Ruling(residual <= ResidualTolerance ? InnerEnd.Stationary : InnerEnd.Stalled);
    }

    /// <summary>
    /// A scaled bound on dist(0, S(x̂, y, z)) of section 3. The master gives y ∈ ∂_e h(F(x̂)) and a third component g. By the
    /// Brøndsted–Rockafellar theorem some z within √e of F(x̂) has a subgradient within √e of y, which leaves √(‖g‖² + 2e).
    /// </summary>
    public double Stationarity(Trial trial) => Stationarity(trial, new Aggregate(trial));

    /// <summary>Tol, in the objective's units.</summary>
    private double StageTolerance(double objective, double charge)
    {
        var isFit = state.Metric.IsOfFit && !shape.IsDc;
        return state.Stage.Tolerance * ((isFit ? Math.Max(Math.Abs(objective), SmallestFit) : Scale(objective)) + charge);
    }

    /// <summary>The t up to which v must stay small. The less rests on a stage's answer, the lower it is.</summary>
    private double ProximityToTry(bool isDcStep) => state.Stage switch
    {
        _ when isDcStep => 1e3,
        { IsLast: true } => ProximityControl.Largest,
        { Approximation.Thinning: > 1 } => 5 * state.Proximity.Earned,
        _ => 1,
    };

    /// <summary>Whether more steps should close the gap: there is a bound already, or the model lacks only cuts.</summary>
    private bool IsBoundInSight() => double.IsFinite(state.LowerBound) || (CanBound && shape.IsAffine && shape.Terms.Length > 0);

    private double Stationarity(Trial trial, Aggregate aggregate)
    {
        var (gradient, error, slopes) = aggregate.Residual();
        var value = Math.Abs(trial.Merit.Value(trial.Model.Shape, trial.Model.RowValues));
        var size = Math.Max(Math.Max(value, slopes), Math.Clamp(state.Scaling.Rows[0], SmallestScale, 1));
        var residual = Math.Sqrt((gradient * gradient / (size * size)) + (2 * error / size));

        // Where the curvature is known and t holds nothing back, v is ‖g‖² + e in the metric's own norm, which rounding spares.
        var isNewton = state.Metric.Source is MetricSource.GaussNewton or MetricSource.Measured
            && state.Proximity.Value * size >= Vast * state.Scaling.Rows[0] && trial.Step.Largest() > 0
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
        // Smoothing has a vast curvature by design.
        if (state.Stage.Approximation.Smoothing > 0)
            return true;

        var (centre, n, region) = (trial.Probe.Centre, trial.Step.Length, shape.Region);
        for (var j = 0; j < n; j++)
        {
            var isStiff = state.Metric.Matrix![(j * n) + j] * state.Scaling.Rows[0] > Vast * size;
            var room = Math.Min(Math.Abs(centre[j]), Math.Min(centre[j] - region.Lower[j], region.Upper[j] - centre[j]));
            if (isStiff && Math.Abs(trial.Probe.Point[j] - centre[j]) > 0.01 * room)
                return false;
        }

        return true;
    }

    private void RaiseLowerBound(Trial trial, Aggregate aggregate, bool isNearlySolved)
    {
        var bound = aggregate.Minimum();
        if (double.IsInfinity(bound) && isNearlySolved)
            bound = LinearBound(trial);
        state.LowerBound = Math.Max(state.LowerBound, bound);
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
