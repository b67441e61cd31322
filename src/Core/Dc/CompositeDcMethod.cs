using CompositeOpt.Core.Bundle;
using CompositeOpt.Core.Loop;
using CompositeOpt.Core.Oracles;

namespace CompositeOpt.Core.Dc;

/// <summary>One iteration of Algorithm 3.</summary>
/// <param name="From">x_k, at which each f² was linearised.</param>
/// <param name="To">x_{k+1}.</param>
/// <param name="Before">The merit function at x_k.</param>
/// <param name="After">The merit function at x_{k+1}.</param>
/// <param name="PredictedDecrease">v_k.</param>
/// <param name="LinearisationError">e_k, the largest over the rows, in the objective's units.</param>
internal sealed record DcStep(
    double[] From, double[] To, double Before, double After, double PredictedDecrease, double LinearisationError);

/// <summary>The part of a <see cref="SolverState"/> that belongs to Algorithm 3.</summary>
internal sealed record DcProgress
{
    /// <summary>The rows' values at the start of the master problem under way.</summary>
    public double[] RowsBefore { get; init; } = [];

    public int Steps { get; init; }

    public double LastDecrease { get; init; }

    /// <summary>Whether the bundle method is working on the problem itself.</summary>
    public bool IsDirect { get; init; }

    /// <summary>Whether the last step met the stopping test.</summary>
    public bool HasStopped { get; init; }

    /// <summary>How many other subgradients of f² have been tried since the last real gain.</summary>
    public int Probes { get; init; }
}

/// <summary>
/// The composite DC algorithm: de Oliveira and Royset, Algorithm 3. Each step linearises every f² at an anchor x_k, and solves
/// the convex proximal master problem by the bundle method.
/// </summary>
/// <remarks>
/// There are two departures. The steps converge only linearly, so when they creep the bundle method runs on the problem itself,
/// which linearises f² anew at every serious step and learns its curvature; it also gives the final residual and multipliers. And
/// a point that is critical for one subgradient of f² may not be for another, so those of nearby points are tried before
/// stopping.
/// </remarks>
internal sealed class CompositeDcMethod(
    ICompositeOracle oracle, CompositeBundleMethod bundle, SolveHooks hooks, SolverState state)
{
    /// <summary>t, in scaled units. It only has to keep the master problem bounded.</summary>
    private const double Proximity = 1e4;

    private const int StepsBeforeCreep = 6, MostProbes = 6;
    private const double Creep = 0.3, ProbeDistance = 1e-7;

    private ProblemShape Shape => oracle.Shape;

    private DcProgress Progress { get => state.Dc ??= new DcProgress(); set => state.Dc = value; }

    private Approximation Unanchored => state.Stage.Approximation with { Anchor = null, Regulariser = null };

    public async Task<InnerEnd> RunAsync(CancellationToken cancellation)
    {
        while (true)
        {
            if (!Progress.IsDirect && state.Stage.Approximation.Anchor is null)
                await AnchorAsync(state.Centre.Point, cancellation);

            var end = await bundle.RunAsync(cancellation);
            var wasDirect = Progress.IsDirect;
            if (!wasDirect)
                await FinishStepAsync(cancellation);
            if (end is InnerEnd.Outgrown or InnerEnd.Bottomless or InnerEnd.IterationLimit
                || (wasDirect && (!state.Stage.IsLast || (Progress.HasStopped && !await ProbeAsync(cancellation)))))
            {
                state.Dc = null;
                return end;
            }

            if (wasDirect)
                Progress = Progress with { IsDirect = false, Steps = 0 };
        }
    }

    private async Task AnchorAsync(double[] anchor, CancellationToken cancellation)
    {
        Progress = Progress with { RowsBefore = Shape.RowValues(state.Centre) };
        var proximal = Regulariser.Of(state.Centre.Point, Proximity, state.Scaling.Variables, state.Scaling.Rows[0]);
        await SwitchAsync(Unanchored with { Anchor = anchor, Regulariser = proximal }, cancellation);
    }

    private async Task FinishStepAsync(CancellationToken cancellation)
    {
        var (proximal, point) = (state.Stage.Approximation.Regulariser!, state.Centre.Point);
        var majorant = Shape.RowValues(state.Centre);
        majorant[0] -= proximal.At(point);
        await SwitchAsync(Unanchored, cancellation);

        var (actual, merit, units) = (Shape.RowValues(state.Centre), new Merit(state.Scaling, state.Penalty), state.Scaling.Rows);
        var errors = majorant.Select((value, row) => (value - actual[row]) * units[0] / units[row]).ToArray();
        var (before, after) = (merit.Value(Shape, Progress.RowsBefore), merit.Value(Shape, actual));
        oracle.CheckConvexity(
            new Probe(proximal.Centre, point), errors.Min() < -1e-8 * (units[0] + Math.Abs(before) + Math.Abs(after)));

        var step = new DcStep(proximal.Centre, point, before, after, before - merit.Value(Shape, majorant), errors.Max());
        hooks.OnDcStep?.Invoke(step);
        var tolerance = state.Stage.Tolerance * Math.Max(Math.Abs(after), StoppingTest.SmallestScale);
        var hasStopped = step.PredictedDecrease <= tolerance && step.LinearisationError <= tolerance;
        var isCreeping = Progress.Steps >= StepsBeforeCreep && !(step.PredictedDecrease < Creep * Progress.LastDecrease);
        Progress = new DcProgress
        {
            Steps = Progress.Steps + 1,
            LastDecrease = step.PredictedDecrease,
            IsDirect = hasStopped || isCreeping,
            HasStopped = hasStopped,
            Probes = before - after > 100 * tolerance ? 0 : Progress.Probes,
        };
    }

    /// <summary>
    /// Looks for a nearby anchor at which some f² has a different slope, and begins a step from it if there is one.
    /// </summary>
    private async Task<bool> ProbeAsync(CancellationToken cancellation)
    {
        var (centre, units) = (state.Centre, state.Scaling.Variables);
        while (Progress.Probes < MostProbes)
        {
            // Probes come in opposite pairs, so that both sides of any one kink are seen.
            var (random, sign) = (new Random(Progress.Probes / 2), Progress.Probes % 2 == 0 ? 1 : -1);
            var anchor = Shape.Region.Clamp(
                [.. centre.Point.Select((x, j) => x + (sign * ProbeDistance * units[j] * ((2 * random.NextDouble()) - 1)))]);
            Progress = Progress with { Probes = Progress.Probes + 1 };
            state.Evaluations++;
            var other = await oracle.EvaluateAsync(centre.Point, Unanchored with { Anchor = anchor }, cancellation);
            if (other.IsFinite() && SlopesDiffer(centre, other))
            {
                await AnchorAsync(anchor, cancellation);
                return true;
            }
        }

        return false;
    }

    private bool SlopesDiffer(Evaluation a, Evaluation b)
    {
        bool Differ(int row, Quadratic.SparseVector first, Quadratic.SparseVector second)
        {
            var difference = new double[a.Point.Length];
            first.AddTo(difference, 1);
            second.AddTo(difference, -1);
            return difference.Where(
                (entry, j) => Math.Abs(entry) * state.Scaling.Variables[j] > 1e-4 * state.Scaling.Rows[row]).Any();
        }

        return a.Smooth.Where((part, row) => Differ(row, part.Gradient, b.Smooth[row].Gradient)).Any()
            || a.Terms.Cuts.Zip(b.Terms.Cuts)
                .Any(pair => Differ(Shape.Terms[pair.First.Term].Row, pair.First.Slope, pair.Second.Slope));
    }

    /// <summary>Keeps the centre and what has been learnt, and changes the function that the bundle method works on.</summary>
    private async Task SwitchAsync(Approximation approximation, CancellationToken cancellation)
    {
        var centre = await oracle.EvaluateAsync(state.Centre.Point, approximation, cancellation);
        if (!centre.IsFinite())
            throw await oracle.ExplainUndefinedAsync(centre.Point, approximation, cancellation);

        state.Evaluations++;
        (state.Stage, state.Centre) = (state.Stage with { Approximation = approximation }, centre);

        // A fit's matrix is renewed for the new function, and then needs no help from t, unless there are cuts to be gathered
        // again.
        var isExact = state.Metric.Source == MetricSource.GaussNewton && Shape.Terms.Length == 0;
        state.Proximity.MoveCentre(Math.Clamp(state.Proximity.Earned, 1e-3, isExact ? ProximityControl.Largest : 1));
        state.Metric = state.Metric.IsOfFit ? new Metric() : state.Metric with { Source = MetricSource.Learnt };
        bundle.RestartModel();
    }
}
