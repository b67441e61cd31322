using CompositeOpt.Core.Bundle;
using CompositeOpt.Core.Loop;
using CompositeOpt.Core.Oracles;
using CompositeOpt.Numerics.Algebra;

namespace CompositeOpt.Core.Dc;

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

    // After so many steps they creep, unless each v is below this share of the one before.
    private const int StepsBeforeCreep = 6;
    private const double Creep = 0.3;

    // In scaled units: how far away other subgradients of f² are sought, and by how much they must differ.
    private const int MostProbes = 6;
    private const double ProbeDistance = 1e-7, SlopeJump = 1e-4;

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
            if (!Progress.IsDirect)
            {
                await FinishStepAsync(cancellation);
                if (IsCutShort(end))
                    return Leave(end);
                continue;
            }

            if (IsCutShort(end) || !state.Stage.IsLast || (Progress.HasStopped && !await ProbeAsync(cancellation)))
                return Leave(end);
            Progress = Progress with { IsDirect = false, Steps = 0 };
        }
    }

    private static bool IsCutShort(InnerEnd end) => end is InnerEnd.Diverging or InnerEnd.Unbounded or InnerEnd.IterationLimit;

    private InnerEnd Leave(InnerEnd end)
    {
        state.Dc = null;
        return end;
    }

    /// <summary>Line 3: poses the master problem, with each f² linearised at the anchor.</summary>
    private async Task AnchorAsync(double[] anchor, CancellationToken cancellation)
    {
        Progress = Progress with { RowsBefore = Shape.RowValues(state.Centre) };
        var proximal = Regulariser.Of(state.Centre.Point, Proximity, state.Scaling.Variables, state.Scaling.Rows[0]);
        await SwitchAsync(Unanchored with { Anchor = anchor, Regulariser = proximal }, cancellation);
    }

    /// <summary>Lines 5 to 7: finds v_k and e_k at the master problem's solution, and tests them.</summary>
    private async Task FinishStepAsync(CancellationToken cancellation)
    {
        var proximal = state.Stage.Approximation.Regulariser!;
        var majorant = Shape.RowValues(state.Centre);
        majorant[0] -= proximal.At(state.Centre.Point);
        await SwitchAsync(Unanchored, cancellation);

        var step = Measure(proximal.Centre, majorant);
        hooks.OnDcStep?.Invoke(step);

        // This only hands over to the bundle method, whose own test, on the objective's true scale, has the last word.
        var tolerance = state.Stage.Tolerance * Math.Max(Math.Abs(step.After), StoppingTest.SmallestScale);
        var hasStopped = step.PredictedDecrease <= tolerance && step.LinearisationError <= tolerance;
        var isCreeping = Progress.Steps >= StepsBeforeCreep && !(step.PredictedDecrease < Creep * Progress.LastDecrease);
        Progress = new DcProgress
        {
            Steps = Progress.Steps + 1,
            LastDecrease = step.PredictedDecrease,
            IsDirect = hasStopped || isCreeping,
            HasStopped = hasStopped,
            Probes = step.Before - step.After > 100 * tolerance ? 0 : Progress.Probes,
        };
    }

    /// <summary>The step to the centre, where the rows with f² linearised have the given values.</summary>
    private DcStep Measure(double[] from, double[] majorant)
    {
        var (to, merit, units) = (state.Centre.Point, state.Merit(), state.Scaling.Rows);
        var actual = Shape.RowValues(state.Centre);
        var before = merit.Value(Shape, Progress.RowsBefore);
        var after = merit.Value(Shape, actual);
        var errors = majorant.Select((value, row) => (value - actual[row]) * units[0] / units[row]).ToArray();
        var rounding = 1e-8 * (units[0] + Math.Abs(before) + Math.Abs(after));
        oracle.CheckConvexity(new Probe(from, to), isMajorantBelow: errors.Min() < -rounding);
        return new DcStep(from, to, before, after, before - merit.Value(Shape, majorant), errors.Max());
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

    private bool SlopesDiffer(EvaluatedPoint a, EvaluatedPoint b)
    {
        bool Differ(int row, SparseVector first, SparseVector second)
        {
            var difference = new double[a.Point.Length];
            first.AddTo(difference, 1);
            second.AddTo(difference, -1);
            return SparseVector.Of(difference).Largest(state.Scaling.Variables) > SlopeJump * state.Scaling.Rows[row];
        }

        return a.Smooth.Where((part, row) => Differ(row, part.Gradient, b.Smooth[row].Gradient)).Any()
            || a.Terms.Highest(Shape.Terms.Length).Zip(b.Terms.Highest(Shape.Terms.Length))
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

        // A fit's matrix is renewed for the new function, and needs no help from t unless cuts must be gathered again.
        var isExact = state.Metric.Source == MetricSource.GaussNewton && Shape.Terms.Length == 0;
        state.Proximity.MoveCentre(Math.Clamp(state.Proximity.Earned, 1e-3, isExact ? ProximityControl.Largest : 1));
        state.Metric = state.Metric.IsOfFit ? new Metric() : state.Metric with { Source = MetricSource.Learnt };
        bundle.RestartModel();
    }
}
