using CompositeOpt.Core.Master;
using CompositeOpt.Core.Oracles;
using CompositeOpt.Numerics.Algebra;

namespace CompositeOpt.Core.Bundle;

/// <summary>
/// The one owner of the metric. It takes the best source that a problem offers: the Gauss–Newton matrix of a fit,
/// differences of gradients where the Hessian is large and sparse, and otherwise BFGS. A learnt metric can overstate
/// the curvature, and so hide a decrease, so where evaluations are cheap it is measured before the method stops.
/// </summary>
internal sealed class MetricChoice(
    ICompositeOracle oracle, ActiveCuts active, SolverOptions options, BundleState state, Metric first)
{
    /// <summary>
    /// The most evaluations to spend on one Hessian. Each is a probe, which measures a group of columns.
    /// </summary>
    private const int MostProbes = 120;

    /// <summary>The Hessian is measured at every step if it takes so few probes, each for so many variables.</summary>
    private const int MostProbesPerStep = 12, VariablesPerProbe = 8;

    /// <summary>With fewer variables than this, BFGS learns a Hessian about as soon as probes would.</summary>
    private const int FewestSparse = 32;

    /// <summary>In a sparse Hessian, a block up to this order may be filled in at little cost to the master.</summary>
    private const int LargestDenseBlock = 40;

    /// <summary>The matrix is stored densely, which takes 72 MB at this size.</summary>
    private const int MostVariables = 3000;

    /// <summary>A fit keeps its own matrix while a step gains this part of its value.</summary>
    private const double GoodProgress = 1e-4;

    /// <summary>It also does while the matrix misses the curvature along the step by less than this part.</summary>
    private const double TolerableMisfit = 0.3;

    /// <summary>The relative length of a difference: about the root of the rounding.</summary>
    private const double Difference = 1e-7;

    /// <summary>
    /// That length is relative to at least this part of a unit, and is at most this part of the smoothing.
    /// </summary>
    private const double Slight = 1e-3;

    /// <summary>It is also at least this part of the variable, or rounding would lose it.</summary>
    private const double Resolution = 1e-14;

    private readonly Lazy<HessianPattern?> pattern = new(() =>
        oracle is { IsCheap: true, Shape.Start.Length: <= MostVariables } && oracle.Couplings() is { } couplings
            ? HessianPattern.Of(oracle.Shape.Start.Length, couplings, MostProbes)
            : null);

    public Metric Current { get; private set; } = first;

    private bool IsUsed => options.VariableMetric && !oracle.Shape.IsAffine;

    private bool CanMeasure => options.LowerModel != LowerModel.CuttingPlane
        && options.Uses(Devices.MeasuredHessian) && pattern.Value is not null;

    private bool IsSparse => oracle.Shape.Start.Length >= FewestSparse && CanMeasure
        && pattern.Value!.Groups.Length <= Math.Min(MostProbesPerStep, oracle.Shape.Start.Length / VariablesPerProbe);

    /// <summary>Gives a fit its Gauss–Newton matrix before the first step.</summary>
    public async Task BeginAsync(CancellationToken cancellation)
    {
        if (IsUsed && Current is { Matrix: null, Multiple: 0 })
            Current = await GaussNewtonAsync(state.Centre, cancellation) ?? Current;
    }

    /// <summary>The metric is in scaled units, and goes with them.</summary>
    public void Forget() => Current = new Metric();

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

        var measured = IsSparse ? await MeasureAsync(trial, next.Point, change, cancellation) : null;
        var metric = measured ?? (Current with { Source = MetricSource.Learnt }).Updated(trial.Step, change);
        Current = metric with { IsOfFit = fit is not null };
    }

    /// <summary>Replaces a learnt metric by one found at the trial's centre, and says whether it did.</summary>
    public async Task<bool> TryReplaceLearntAsync(Trial trial, CancellationToken cancellation)
    {
        if (!IsUsed || Current.Source != MetricSource.Learnt || !(CanMeasure || Current.IsOfFit))
            return false;

        var measured = await GaussNewtonAsync(state.Centre, cancellation);
        if (measured is null && CanMeasure)
            measured = await MeasureAsync(trial, state.Centre.Point, new double[trial.Step.Length], cancellation);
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

    private async Task<Metric?> GaussNewtonAsync(EvaluatedPoint at, CancellationToken cancellation)
    {
        var isUsed = options.Uses(Devices.GaussNewton);
        var matrix = isUsed ? await oracle.GaussNewtonAsync(at.Point, state.Approximation, cancellation) : null;
        if (matrix is null)
            return null;

        var units = state.Scaling.Variables;
        var unit = state.Scaling.Rows[0];
        for (var i = 0; i < units.Length; i++)
        {
            for (var j = 0; j < units.Length; j++)
                matrix[(i * units.Length) + j] *= units[i] * units[j] / unit;
        }

        return double.IsFinite(matrix.Largest())
            ? new Metric(matrix) { Source = MetricSource.GaussNewton, IsOfFit = true }
            : null;
    }

    /// <summary>
    /// The Hessian of the trial's Lagrangian at a point, by forward differences, made convex; null at a kink.
    /// </summary>
    private async Task<Metric?> MeasureAsync(
        Trial trial, double[] point, double[] gradientAtPoint, CancellationToken cancellation)
    {
        var n = point.Length;
        var units = state.Scaling.Variables;
        var region = oracle.Shape.Region;
        var matrix = new double[n * n];
        foreach (var group in pattern.Value!.Groups)
        {
            var near = Displaced(point, group);
            cancellation.ThrowIfCancellationRequested();
            var at = await oracle.EvaluateAsync(near, state.Approximation, cancellation);
            if (!at.IsFinite())
                return null;
            var gradient = active.GradientChange(trial, at, await active.CarryAsync(trial, near, cancellation));
            foreach (var j in group.Where(j => near[j] != point[j]))
            {
                foreach (var i in pattern.Value.Neighbours[j].Where(i => region.Lower[i] < region.Upper[i]))
                    matrix[(i * n) + j] = (gradient[i] - gradientAtPoint[i]) * units[j] / (near[j] - point[j]);
            }
        }

        var isSymmetric = Convexification.TrySymmetrise(matrix, n);
        if (!isSymmetric)
            return null;
        var largestDense = IsSparse || n > MostProbes ? LargestDenseBlock : n;
        return new Metric(Convexification.Of(matrix, n, largestDense)) { Source = MetricSource.Measured };
    }

    /// <summary>
    /// A point with a group of its variables moved within their bounds, by far less than the smoothing.
    /// </summary>
    private double[] Displaced(double[] point, int[] group)
    {
        var units = state.Scaling.Variables;
        var region = oracle.Shape.Region;
        var smoothing = state.Approximation.Smoothing;
        var relative = smoothing > 0 ? Math.Min(Difference, Slight * smoothing) : Difference;
        double[] near = [.. point];
        foreach (var j in group)
        {
            var size = Math.Abs(point[j]);
            var length = Math.Max(relative * Math.Clamp(size, Slight * units[j], units[j]), Resolution * size);
            near[j] = Math.Max(point[j] + (point[j] + length <= region.Upper[j] ? length : -length), region.Lower[j]);
        }

        return near;
    }
}
