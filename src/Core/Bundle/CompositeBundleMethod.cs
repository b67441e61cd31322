using CompositeOpt.Core.Master;
using CompositeOpt.Core.Oracles;
using CompositeOpt.Core.Telemetry;
using CompositeOpt.Core.Units;

namespace CompositeOpt.Core.Bundle;

/// <summary>
/// The composite proximal bundle method: de Oliveira and Royset, Algorithm 2. It ends at the centre rather than at the
/// last trial point, because only the centre has been evaluated.
/// </summary>
internal sealed class CompositeBundleMethod
{
    /// <summary>
    /// A refused step on tangents teaches the metric, and shortens the next. So many at one centre show a real kink.
    /// </summary>
    private const int MostRefusals = 3;

    private readonly ICompositeOracle oracle;
    private readonly SolverOptions options;
    private readonly DescentTests descent;
    private readonly MetricChoice metrics;
    private readonly SecondOrderCorrection correction;
    private readonly StepRecorder recorder;

    /// <param name="oracle">The problem.</param>
    /// <param name="options">The settings.</param>
    /// <param name="state">Where to go on from.</param>
    /// <param name="metric">The metric there.</param>
    /// <param name="observer">Awaited after each iteration.</param>
    public CompositeBundleMethod(
        ICompositeOracle oracle, SolverOptions options, BundleState state, Metric metric,
        Func<Trial, Iteration, Task> observer)
    {
        this.oracle = oracle;
        this.options = options;
        State = state;
        Model = new ModelKeeper(Shape, options, state);
        Stopping = new StoppingTest(Shape, options, state);
        Bounds = new LowerBounds(Shape, options, state);
        descent = new DescentTests(oracle, options, state);
        Active = new ActiveCuts(oracle, Model.Kind, options, state);
        metrics = new MetricChoice(oracle, Active, options, state, metric);
        correction = new SecondOrderCorrection(descent, Active, state);
        recorder = new StepRecorder(Shape, options, state, observer);
    }

    public BundleState State { get; }

    public ModelKeeper Model { get; }

    public StoppingTest Stopping { get; }

    public ActiveCuts Active { get; }

    public LowerBounds Bounds { get; }

    public Metric Metric => metrics.Current;

    /// <summary>The latest solution of the master problem at the present centre, if there is one.</summary>
    public Trial? LastTrial { get; private set; }

    private ProblemShape Shape => oracle.Shape;

    /// <summary>Whether the devices of nonlinear programming are used, which spend evaluations to save steps.</summary>
    private bool IsRefined => oracle is { IsCheap: true, Shape.IsAffine: false } && Model.IsThreeLayer;

    public async Task<InnerEnd> RunAsync(CancellationToken cancellation)
    {
        await metrics.BeginAsync(cancellation);
        while (true)
        {
            if (Stopping.Obstacle(Metric) is { } obstacle)
                return obstacle;

            // Lines 4 and 5.
            var trial = SolveMaster(cancellation);
            if (trial is null)
                return InnerEnd.MasterFailed;
            LastTrial = trial;

            // Lines 6 to 8.
            Bounds.RaiseFrom(trial, cancellation);
            if (Bounds.IsGapClosed)
                return InnerEnd.Converged;
            if (Stopping.IsMet(trial, Metric))
            {
                var isInDoubt = await DoubtAsync(trial, cancellation);
                if (isInDoubt)
                    continue;
                return InnerEnd.Converged;
            }

            if (State.Counts.Inner() >= options.IterationLimit)
                return InnerEnd.IterationLimit;

            using var span = SolverTelemetry.Source.StartActivity("inner iteration");
            var proximity = State.Proximity.Value;
            var step = metrics.IsOfTangents
                ? await TangentStepAsync(trial, cancellation)
                : await StepAsync(trial, cancellation);
            await recorder.RecordAsync(span, trial, step, proximity);
        }
    }

    /// <summary>Takes up another approximation, from a centre that was evaluated in it. The units stay.</summary>
    public void Begin(Subproblem subproblem, EvaluatedPoint centre)
    {
        metrics.AfterApproximation();
        if (metrics.IsOfTangents)
            State.Proximity.BeforeTangents();
        else
            State.Proximity.AfterNewFunction(wasThinned: State.Approximation.Thinning > 1);
        Jump(subproblem, centre, isSameFunction: false);
    }

    /// <summary>
    /// The one way to change the units. What was learnt in the old ones goes, and the valid cuts stay.
    /// </summary>
    public void Restart(EvaluatedPoint centre, Scaling scaling)
    {
        State.Scaling = scaling;
        State.Proximity.AfterNewUnits();
        metrics.Forget();
        Jump(State.Subproblem with { Start = centre.Point }, centre, isSameFunction: true);
    }

    /// <summary>Keeps the centre and what has been learnt, and takes up the next function of Algorithm 3.</summary>
    public void Reanchor(Approximation approximation, EvaluatedPoint centre)
    {
        State.Proximity.AfterAnchoring(Metric.Source == MetricSource.GaussNewton && Shape.Terms.Length == 0);
        metrics.AfterAnchoring();
        Jump(State.Subproblem with { Approximation = approximation }, centre, isSameFunction: false);
    }

    /// <summary>Moves to a better point close by that was found in another way, and keeps all else.</summary>
    public void Adopt(EvaluatedPoint centre) => Jump(State.Subproblem, centre, isSameFunction: true);

    /// <summary>
    /// Asks for a smaller Tol, on the same approximation. Tangents that the checker has refused are at a kink.
    /// </summary>
    public void Tighten(double tolerance)
    {
        State.Subproblem = State.Subproblem with { Tolerance = tolerance };
        if (metrics.IsOfTangents)
            ReturnToCuts();
    }

    /// <summary>Raises ρ sharply, unless it is as high as it may be.</summary>
    public bool TryRaisePenalty()
    {
        var isRaised = State.Penalty.TryRaise();
        if (!isRaised)
            return false;
        State.Proximity.AfterNewFunction();
        Model.TouchCentre();
        return true;
    }

    public void CountOuterIteration() => State.Counts = State.Counts with { Outer = State.Counts.Outer + 1 };

    /// <summary>Lines 9 to 23.</summary>
    private async Task<StepKind> StepAsync(Trial trial, CancellationToken cancellation)
    {
        var linearised = await descent.LinearisedAsync(trial, cancellation);
        if (!linearised.Descends)
            return NullStep(trial, linearised.Cuts, linearised.Share);

        var actual = await descent.ActualAsync(trial, cancellation);
        if (IsRefined && options.Uses(Devices.SecondOrderCorrection))
            actual = await correction.ImproveAsync(actual, Metric, cancellation);
        if (actual.Descends)
            return await SeriousStepAsync(actual, Metric.ExpectedShare(trial), cancellation);

        // Where F is affine, that evaluation was one of h at z, and only the working set can have been at fault.
        var cuts = await descent.WholeCutsAsync(linearised, actual, cancellation);
        return Shape.IsAffine ? NullStep(trial, cuts, actual.Share) : BacktrackingStep(trial, cuts);
    }

    /// <summary>Lines 11 to 13.</summary>
    private async Task<StepKind> SeriousStepAsync(ActualStep step, double expected, CancellationToken cancellation)
    {
        var (trial, next, share) = step;
        var carried = await Active.CarryAsync(trial, next.Point, cancellation);
        await metrics.AfterStepAsync(trial, next, Active.GradientChange(trial, next, carried), cancellation);
        State.Centre = next;
        LastTrial = null;
        Model.Follow(trial, carried);

        var trustsMetric = IsRefined || Metric.Source == MetricSource.GaussNewton;
        State.Proximity.AfterSerious(trial, trustsMetric ? share / expected : share);
        if (IsRefined && options.Uses(Devices.PenaltyRelaxation))
            State.Penalty.RelaxAfter(trial);

        metrics.ConsiderTangents();
        if (metrics.IsOfTangents)
            Model.Restart(next.Point, isSameFunction: false);
        return StepKind.Serious;
    }

    /// <summary>Lines 15 to 17.</summary>
    private StepKind BacktrackingStep(Trial trial, TermCuts cuts)
    {
        Model.Improve(trial, cuts);
        State.Proximity.AfterBacktracking(trial);
        return StepKind.Backtracking;
    }

    /// <summary>Lines 20 to 22. A null step with no new cut would recur, so it backtracks instead.</summary>
    private StepKind NullStep(Trial trial, TermCuts cuts, double share)
    {
        var isImproved = Model.Improve(trial, cuts);
        if (isImproved)
            State.Proximity.AfterNull(share);
        else
            State.Proximity.AfterBacktracking(trial);
        return isImproved ? StepKind.Null : StepKind.Backtracking;
    }

    /// <summary>
    /// A step of sequential quadratic programming, which is not in the paper: the model has only the centre's cuts, and
    /// the metric stands for all the others. It must pass the test of line 10, as any serious step does.
    /// </summary>
    private async Task<StepKind> TangentStepAsync(Trial trial, CancellationToken cancellation)
    {
        var expected = Metric.ExpectedShare(trial);
        var first = await descent.ActualAsync(trial, cancellation);
        var actual = await correction.ImproveAsync(first, Metric, cancellation);
        if (actual.At.IsFinite())
            metrics.AfterTangentStep(actual.Trial, actual.At);
        if (!actual.Descends)
        {
            State.Proximity.AfterRefusal(trial);
            if (State.Proximity.NullRun >= MostRefusals)
                ReturnToCuts();
            return StepKind.Backtracking;
        }

        State.Centre = actual.At;
        LastTrial = null;
        Model.Follow(actual.Trial, carried: []);
        State.Proximity.AfterSerious(actual.Trial, actual.Share / expected);
        return StepKind.Serious;
    }

    private void ReturnToCuts()
    {
        metrics.Forget();
        State.Proximity.AfterTangents();
    }

    /// <summary>Finds x_{k+1} and v_k. ρ is steered on the three-layer model, whichever model gives the step.</summary>
    private Trial? SolveMaster(CancellationToken cancellation)
    {
        var proximity = State.Proximity.Value;
        if (options.Uses(Devices.PenaltySteering))
        {
            var before = State.Penalty.Value;
            var steered = State.Penalty.Steer(Model.ThreeLayers(), State.Scaling, Metric, proximity, cancellation);
            if (Model.IsThreeLayer)
                return steered;
            if (State.Penalty.Value > before)
                Model.TouchCentre();
        }

        return new MasterProblem(Model.Current(), State.Merit, cancellation).Solve(Metric, proximity);
    }

    /// <summary>
    /// A small v may only mean a small t, or a metric that overstates the curvature. This removes one such doubt, and
    /// says whether there was any.
    /// </summary>
    private async Task<bool> DoubtAsync(Trial trial, CancellationToken cancellation)
    {
        var limit = options.Uses(Devices.Lengthening) ? Stopping.ProximityToTry(Metric) : 0;
        var isLengthened = State.Proximity.TryLengthen(limit);
        if (isLengthened || State.Subproblem is not { IsLast: true, Approximation.Anchor: null })
            return isLengthened;

        var isMeasured = await metrics.TryReplaceLearntAsync(trial, cancellation);
        if (isMeasured)
            State.Proximity.AfterMeasuring();
        return isMeasured;
    }

    private void Jump(Subproblem subproblem, EvaluatedPoint centre, bool isSameFunction)
    {
        var from = State.Centre.Point;
        State.Subproblem = subproblem;
        State.Centre = centre;
        LastTrial = null;
        Model.Restart(from, isSameFunction);
    }
}
