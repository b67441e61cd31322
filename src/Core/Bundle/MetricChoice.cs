using CompositeOpt.Core.Master;
using CompositeOpt.Core.Oracles;
using CompositeOpt.Numerics.Algebra;

namespace CompositeOpt.Core.Bundle;

/// <summary>
/// The one owner of the metric. It takes the best source that a problem offers: the Gauss–Newton matrix of a fit,
/// differences of gradients where they cost less than the steps that they save, and otherwise BFGS. A learnt metric can
/// overstate the curvature, and so hide a decrease, so where that is affordable it is measured before the method stops.
/// </summary>
internal sealed class MetricChoice(
    ICompositeOracle oracle, ActiveCuts active, SolverOptions options, BundleState state, Metric first)
{
    /// <summary>A fit keeps its own matrix while a step gains this part of its value.</summary>
    private const double GoodProgress = 1e-4;

    /// <summary>It also does while the matrix misses the curvature along the step by less than this part.</summary>
    private const double TolerableMisfit = 0.3;

    /// <summary>The separable part is kept apart while the rest takes back less than this share of it.</summary>
    private const double TolerableCancellation = 0.1;

    /// <summary>Tangents take about twice the passes, so they pay only beyond so many null steps to a pass.</summary>
    private const int NullStepsPerPass = 2;

    private readonly CurvatureCost cost = new(oracle);

    public Metric Current { get; private set; } = first;

    /// <summary>Whether the metric holds the curvature of h too, so that the steps are taken on tangents.</summary>
    public bool IsOfTangents => Current.Source == MetricSource.Tangents;

    private bool IsUsed => options.VariableMetric && !oracle.Shape.IsAffine;

    private bool MayMeasure => options.LowerModel != LowerModel.CuttingPlane && options.Uses(Devices.MeasuredHessian);

    private MeasuredHessian Measured => new(oracle, active, state, cost.Pattern);

    /// <summary>Gives a fit its Gauss–Newton matrix before the first step.</summary>
    public async Task BeginAsync(CancellationToken cancellation)
    {
        if (IsUsed && Current.IsZero)
            Current = await GaussNewtonAsync(state.Centre, cancellation) ?? Current;
    }

    /// <summary>The metric is in scaled units, and goes with them.</summary>
    public void Forget() => Current = new Metric();

    /// <summary>
    /// Turns to tangents if cuts have been slow on a part of the sample, where a pass costs little. Each scenario of a
    /// large sample bends a measure only slightly, so that it looks smooth. Cuts then need a dozen null steps at every
    /// centre to show a curvature that a quasi-Newton metric carries from one centre to the next.
    /// </summary>
    public void ConsiderTangents()
    {
        var shape = oracle.Shape;
        var counts = state.Counts;
        var areCutsSlow = counts.Null > NullStepsPerPass * (counts.Serious + counts.Backtracking);
        if (IsOfTangents || !areCutsSlow || state.Approximation.Scenarios == shape.Scenarios)
            return;

        // An economical bundle would have too few cuts to finish from where the tangents end.
        var canFinish = options is { LowerModel: LowerModel.WorkingSet, Bundle: not BundlePolicy.Economical };
        var isAllowed = IsUsed && canFinish && options.Uses(Devices.TangentSteps);
        var looksSmooth = shape is { HasAveragedTerms: true, IsDc: false };
        if (isAllowed && looksSmooth && Array.TrueForAll(shape.Terms, term => term.Life == CutLife.Carried))
            Current = new Metric { Source = MetricSource.Tangents };
    }

    /// <summary>The first sample is so small that tangents learn its single kinks, which the next lacks.</summary>
    public void AfterApproximation()
    {
        if (IsOfTangents && state.Approximation.Scenarios == oracle.Shape.FirstSample)
            Current = new Metric { Source = MetricSource.Tangents };
    }

    /// <summary>Learns from a step on tangents, whether it was taken or not.</summary>
    public void AfterTangentStep(Trial trial, EvaluatedPoint at)
    {
        var change = active.GradientChange(trial, at, ActiveCuts.Tangents(trial, at));
        var learnt = Bfgs.Updated(Current, new SecantPair(trial.Step, change), cost.IsDenseCheaper);
        Current = learnt with { Source = MetricSource.Tangents };
    }

    /// <summary>A fit's matrix is found anew for the new function, and any other is only a guess for it.</summary>
    public void AfterAnchoring() => Current = Current.IsOfFit ? new() : Current with { Source = MetricSource.Learnt };

    /// <summary>Moves to a new centre, over whose step the Lagrangian's gradient changed as given.</summary>
    public async Task AfterStepAsync(Trial trial, EvaluatedPoint next, double[] change, CancellationToken cancellation)
    {
        if (!IsUsed)
            return;

        var fit = await GaussNewtonAsync(next, cancellation);
        if (fit is not null && Explains(fit, trial, next, change))
        {
            Current = fit;
            return;
        }

        var isMeasured = MayMeasure && cost.FavoursMeasuring(next, state.Counts.Serious);
        var measured = isMeasured ? await Measured.AtAsync(trial, next, change, cancellation) : null;
        var metric = measured ?? Learnt(trial, next, change) with { Source = MetricSource.Learnt };
        Current = metric with { IsOfFit = fit is not null };
    }

    /// <summary>Replaces a learnt metric by one found at the trial's centre, and says whether it did.</summary>
    public async Task<bool> TryReplaceLearntAsync(Trial trial, CancellationToken cancellation)
    {
        // Differences lose the least curvatures of a badly conditioned fit, which its own matrix keeps.
        var isLearnt = Current.Source == MetricSource.Learnt;
        if (!IsUsed || !(isLearnt || Current is { IsOfFit: true, Source: MetricSource.Measured }))
            return false;
        var canMeasure = isLearnt && MayMeasure && cost.AffordsOneMeasurement(state.Centre);
        if (!canMeasure && !Current.IsOfFit)
            return false;

        var measured = await GaussNewtonAsync(state.Centre, cancellation);
        if (measured is null && canMeasure)
            measured = await Measured.AtAsync(trial, state.Centre, new double[trial.Step.Length], cancellation);
        Current = measured ?? Current with { Source = MetricSource.Unmeasurable };
        return measured is not null;
    }

    /// <summary>
    /// Large residuals add curvature, which shows once progress is slow (after Fletcher and Xu, 1987).
    /// </summary>
    private bool Explains(Metric fit, Trial trial, EvaluatedPoint next, double[] change)
    {
        var before = trial.Model.RowValues[0];
        var gain = before - oracle.Shape.RowValues(next)[0];
        var explained = trial.Step.Dot(change) / fit.Along(trial.Step);
        return gain > GoodProgress * Math.Abs(before) || Math.Abs(explained - 1) < TolerableMisfit;
    }

    /// <summary>
    /// The curvature of an entropy or a barrier differs by many orders from one variable or step to the next, which no
    /// secant can follow. So the separable part is taken exactly, and BFGS learns the rest, unless that bends down.
    /// </summary>
    private Metric Learnt(Trial trial, EvaluatedPoint next, double[] change)
    {
        var whole = new SecantPair(trial.Step, change);
        var isApart = Current.Matrix is null || Current.Separable is not null;
        if (!isApart || !cost.IsLearningSlow || Separable(trial, next) is not var (diagonal, ownChange))
            return Bfgs.Updated(Current with { Separable = null }, whole, cost.IsDenseCheaper);

        double[] rest = [.. change];
        Dense.Add(rest, -1, ownChange);
        if (trial.Step.Dot(rest) < -TolerableCancellation * trial.Step.Dot(ownChange))
            return Bfgs.Updated(new Metric(), whole, cost.IsDenseCheaper);
        var learnt = Bfgs.Updated(Current, new SecantPair(trial.Step, rest), cost.IsDenseCheaper);
        return learnt with { Separable = diagonal };
    }

    /// <summary>
    /// Where the separable part is convex: its curvature at the next centre, and the change in its slope on the way.
    /// </summary>
    private (double[] Diagonal, double[] Change)? Separable(Trial trial, EvaluatedPoint next)
    {
        var weights = trial.Multipliers.Rows;
        if (oracle.SeparablePart(next.Point, weights) is not { } after)
            return null;

        var before = oracle.SeparablePart(trial.Probe.Centre, weights)!;
        var units = state.Scaling.Variables;
        double[] diagonal = new double[units.Length], change = new double[units.Length];
        for (var j = 0; j < units.Length; j++)
        {
            var scale = units[j] / state.Scaling.Rows[0];
            var curvature = after.Curvatures[j] * units[j] * scale;
            var slopeChange = (after.Slopes[j] - before.Slopes[j]) * scale;
            if (!(curvature > 0) || !double.IsFinite(curvature + slopeChange))
                continue;
            diagonal[j] = curvature;
            change[j] = slopeChange;
        }

        return diagonal.Largest() > 0 ? (diagonal, change) : null;
    }

    private async Task<Metric?> GaussNewtonAsync(EvaluatedPoint at, CancellationToken cancellation)
    {
        var isUsed = options.Uses(Devices.GaussNewton);
        var matrix = isUsed ? await oracle.GaussNewtonAsync(at.Point, state.Approximation, cancellation) : null;
        if (matrix is null)
            return null;

        var units = state.Scaling.Variables;
        var columns = SymmetricColumns.Of(matrix, units.Length);
        for (var j = 0; j < units.Length; j++)
            columns[j] = columns[j].Scaled(units, units[j] / state.Scaling.Rows[0]);
        return Array.TrueForAll(columns, column => column.IsFinite())
            ? new Metric(columns.ToHessian()) { Source = MetricSource.GaussNewton, IsOfFit = true }
            : null;
    }
}
