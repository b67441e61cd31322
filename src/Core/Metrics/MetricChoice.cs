using CompositeOpt.Core.Bundle;
using CompositeOpt.Core.Loop;
using CompositeOpt.Core.Oracles;
using CompositeOpt.Numerics.Algebra;

namespace CompositeOpt.Core.Metrics;

/// <summary>
/// Takes the metric from the best source that a problem offers: the Gauss–Newton matrix of a fit, differences of gradients where
/// the Hessian is large and sparse, and otherwise BFGS. A learnt metric can overstate the curvature, and so hide a decrease that
/// is still to be had, so where evaluations are cheap it is replaced by a measured one before the method stops.
/// </summary>
internal sealed class MetricChoice(ICompositeOracle oracle, ActiveCuts active, SolverOptions options, SolverState state)
{
    // A probe is one evaluation, and measures one group of the Hessian's columns.
    private const int MostProbes = 120, MostProbesPerStep = 12, VariablesPerProbe = 8, MostVariables = 3000;

    // A fit keeps its own matrix while a step gains this part of its value, or the matrix misses the curvature by less than that.
    private const double GoodProgress = 1e-4, TolerableMisfit = 0.3;

    // The relative length of a difference: about the root of the rounding.
    private const double Difference = 1e-7;

    private readonly Lazy<HessianPattern?> pattern = new(() =>
        oracle is { IsCheap: true, Shape.Start.Length: <= MostVariables } && oracle.Couplings() is { } couplings
            ? HessianPattern.Of(oracle.Shape.Start.Length, couplings, MostProbes)
            : null);

    private bool IsUsed => options.VariableMetric && !oracle.Shape.IsAffine;

    private bool CanMeasure => options.LowerModel != LowerModel.CuttingPlane && pattern.Value is not null;

    private bool IsSparse => oracle.Shape.Start.Length >= 4 * VariablesPerProbe && CanMeasure
        && pattern.Value!.Groups.Length <= Math.Min(MostProbesPerStep, oracle.Shape.Start.Length / VariablesPerProbe);

    /// <summary>Gives a fit its Gauss–Newton matrix before the first step.</summary>
    public async Task BeginAsync(CancellationToken cancellation)
    {
        if (IsUsed && state.Metric is { Matrix: null, Multiple: 0 }
            && await GaussNewtonAsync(state.Centre, cancellation) is { } first)
            state.Metric = first;
    }

    /// <summary>The metric at a new centre, over whose step the Lagrangian's gradient changed as given.</summary>
    public async Task<Metric> AfterStepAsync(
        Trial trial, EvaluatedPoint next, double[] gradientChange, CancellationToken cancellation)
    {
        if (!IsUsed)
            return state.Metric;

        var fit = await GaussNewtonAsync(next, cancellation);
        if (fit is not null)
        {
            // Large residuals add curvature of their own, which shows once progress is slow (after Fletcher and Xu, 1987).
            var (before, after) = (trial.Model.RowValues[0], oracle.Shape.RowValues(next)[0]);
            var explained = trial.Step.Dot(gradientChange) / fit.Along(trial.Step);
            if (before - after > GoodProgress * Math.Abs(before) || Math.Abs(explained - 1) < TolerableMisfit)
                return fit;
        }

        var metric = (IsSparse ? await MeasureAsync(trial, next.Point, gradientChange, cancellation) : null)
            ?? (state.Metric with { Source = MetricSource.Learnt }).Updated(trial.Step, gradientChange);
        return metric with { IsOfFit = fit is not null };
    }

    /// <summary>Replaces a learnt metric by one found at the trial's centre, and lets t recover. Says whether it did.</summary>
    public async Task<bool> TryReplaceLearntAsync(Trial trial, CancellationToken cancellation)
    {
        if (!IsUsed || state.Metric.Source != MetricSource.Learnt || !(CanMeasure || state.Metric.IsOfFit))
            return false;
        var measured = await GaussNewtonAsync(state.Centre, cancellation)
            ?? (CanMeasure ? await MeasureAsync(trial, state.Centre.Point, new double[trial.Step.Length], cancellation) : null);
        state.Metric = measured ?? state.Metric with { Source = MetricSource.Unmeasurable };
        if (measured is not null)
            state.Proximity.MoveCentre(Math.Max(state.Proximity.Value, 1));
        return measured is not null;
    }

    private async Task<Metric?> GaussNewtonAsync(EvaluatedPoint at, CancellationToken cancellation)
    {
        if (await oracle.GaussNewtonAsync(at.Point, state.Stage.Approximation, cancellation) is not { } matrix)
            return null;

        var (units, unit) = (state.Scaling.Variables, state.Scaling.Rows[0]);
        for (var i = 0; i < units.Length; i++)
        {
            for (var j = 0; j < units.Length; j++)
                matrix[(i * units.Length) + j] *= units[i] * units[j] / unit;
        }

        return double.IsFinite(matrix.Largest())
            ? new Metric(matrix) { Source = MetricSource.GaussNewton, IsOfFit = true }
            : null;
    }

    /// <summary>The Hessian of the trial's Lagrangian at a point, by forward differences, made convex; null at a kink.</summary>
    private async Task<Metric?> MeasureAsync(
        Trial trial, double[] point, double[] gradientAtPoint, CancellationToken cancellation)
    {
        var (n, units, region) = (point.Length, state.Scaling.Variables, oracle.Shape.Region);
        var matrix = new double[n * n];
        foreach (var group in pattern.Value!.Groups)
        {
            var near = Displaced(point, group);
            state.Evaluations++;
            var at = await oracle.EvaluateAsync(near, state.Stage.Approximation, cancellation);
            if (!at.IsFinite())
                return null;
            var gradient = active.GradientChange(trial, at, await active.CarryAsync(trial, near, cancellation));
            foreach (var j in group.Where(j => near[j] != point[j]))
            {
                foreach (var i in pattern.Value.Neighbours[j].Where(i => region.Lower[i] < region.Upper[i]))
                    matrix[(i * n) + j] = (gradient[i] - gradientAtPoint[i]) * units[j] / (near[j] - point[j]);
            }
        }

        return Convexification.TrySymmetrise(matrix, n)
            ? new Metric(Convexification.Of(matrix, n, IsSparse || n > MostProbes)) { Source = MetricSource.Measured }
            : null;
    }

    /// <summary>A point with a group of its variables moved within their bounds, by far less than the smoothing.</summary>
    private double[] Displaced(double[] point, int[] group)
    {
        var (units, region, smoothing) = (state.Scaling.Variables, oracle.Shape.Region, state.Stage.Approximation.Smoothing);
        var relative = smoothing > 0 ? Math.Min(Difference, smoothing / 1000) : Difference;
        double[] near = [.. point];
        foreach (var j in group)
        {
            var size = Math.Abs(point[j]);
            var length = Math.Max(relative * Math.Clamp(size, 1e-3 * units[j], units[j]), 1e-14 * size);
            near[j] = Math.Max(point[j] + (point[j] + length <= region.Upper[j] ? length : -length), region.Lower[j]);
        }

        return near;
    }
}
