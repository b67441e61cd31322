using CompositeOpt.Core.Loop;
using CompositeOpt.Core.Metrics;
using CompositeOpt.Core.Oracles;
using CompositeOpt.Core.Telemetry;

namespace CompositeOpt.Core.Bundle;

/// <summary>
/// The composite proximal bundle method: de Oliveira and Royset, Algorithm 2. It ends at the centre rather than at the last trial
/// point, because only the centre has been evaluated.
/// </summary>
internal sealed class CompositeBundleMethod
{
    /// <summary>κ: the share of the predicted decrease that h must confirm. The actual decrease must be half as much.</summary>
    public const double DescentShare = 0.1;

    // Null steps on a working set cost far less than a pass over the scenarios, so a trial point must be better to earn a pass.
    private const double WorkingSetShare = 0.9;

    // A step that achieves less than this part of what was expected of it is worth a second-order correction.
    private const double WellShort = 0.75;

    private readonly ICompositeOracle oracle;
    private readonly SolverOptions options;
    private readonly SolverState state;
    private readonly ILowerModel lowerModel;
    private readonly ActiveCuts active;
    private readonly MetricChoice metrics;
    private readonly CentreMove centreMove;
    private readonly StepRecorder recorder;

    public CompositeBundleMethod(ICompositeOracle oracle, SolverOptions options, SolveHooks hooks, SolverState state)
    {
        (this.oracle, this.options, this.state) = (oracle, options, state);
        lowerModel = options.LowerModel == LowerModel.CuttingPlane ? new CuttingPlaneModel(Shape) : new ThreeLayerModel(Shape);
        active = new ActiveCuts(oracle, lowerModel, options, state);
        metrics = new MetricChoice(oracle, active, options, state);
        centreMove = new CentreMove(oracle, lowerModel, active, metrics, options, state);
        recorder = new StepRecorder(Shape, options, hooks, state);
        Stopping = new StoppingTest(Shape, options, state);
    }

    public StoppingTest Stopping { get; }

    /// <summary>The latest solution of the master problem at the present centre, if there is one.</summary>
    public Trial? LastTrial { get; private set; }

    private ProblemShape Shape => oracle.Shape;

    /// <summary>Whether the devices of nonlinear programming are used, which spend evaluations to save iterations.</summary>
    private bool IsRefined => oracle is { IsCheap: true, Shape.IsAffine: false } && lowerModel is ThreeLayerModel;

    private Merit Merit => state.Merit();

    private bool UsesWorkingSets => options.LowerModel == LowerModel.WorkingSet;

    private bool HasStoredCuts => UsesWorkingSets && Shape.HasStoredCuts && state.Stage.Approximation.IsActual(Shape);

    public async Task<InnerEnd> RunAsync(CancellationToken cancellation)
    {
        await metrics.BeginAsync(cancellation);
        while (true)
        {
            cancellation.ThrowIfCancellationRequested();
            if (Stopping.IsUnbounded())
                return InnerEnd.Unbounded;
            if (state.Scaling.IsDiverging(state.Centre.Point, state.Stage.Start))
                return InnerEnd.Diverging;
            if (ObjectiveUnit.TryRenew(Shape, state))
                RestartModel();

            var trial = LastTrial = SolveMaster();
            var ruling = Stopping.Judge(trial);
            if (ruling.IsTrialVoid || (RestsOnMetric(ruling) && await metrics.TryReplaceLearntAsync(trial, cancellation)))
                continue;
            if (ruling.End is { } end)
                return end;
            if (state.InnerIterations() >= options.IterationLimit)
                return InnerEnd.IterationLimit;

            using var span = SolverTelemetry.Source.StartActivity("inner iteration");
            var proximity = state.Proximity.Value;
            var step = await StepAsync(trial, cancellation);
            await recorder.RecordAsync(span, trial, step, proximity);
        }
    }

    /// <summary>Starts the lower model afresh at the centre, as a new approximation or a lower ρ requires.</summary>
    public void RestartModel()
    {
        state.Bundle.Cuts.RemoveAll(cut => cut.Term != BundleCut.Domain);
        TouchCentre();
    }

    /// <summary>The three-layer model at the centre; from the centre's cuts alone if the bundle is of another kind.</summary>
    public LocalModel ThreeLayers()
    {
        List<BundleCut> cuts = lowerModel is ThreeLayerModel
            ? [.. state.Bundle.Cuts]
            : [.. state.Centre.Terms.Cuts.Select(cut => BundleCut.AtCentre(cut, BundleCut.NoOrigin))];
        return new ThreeLayerModel(Shape).Around(state.Centre, Merit, cuts);
    }

    /// <summary>Gives the model the centre's cuts at the present ρ.</summary>
    public void TouchCentre()
    {
        var centre = state.Centre;
        state.Bundle.AddAtCentre(lowerModel.CutsFrom(centre.Terms, centre, new double[centre.Point.Length], Merit), centre.Point);
    }

    /// <summary>Whether a ruling would end the solve with no bound to vouch for it, so that the metric has to be right.</summary>
    private bool RestsOnMetric(Ruling ruling) =>
        ruling.End is InnerEnd.Stationary or InnerEnd.Stalled && state.Stage is { IsLast: true, Approximation.Anchor: null };

    /// <summary>Finds x_{k+1} and v_k. ρ is steered on the three-layer model, whichever model gives the step.</summary>
    private Trial SolveMaster()
    {
        var steered = PenaltySteering.Solve(Confine(ThreeLayers()), Merit, state.Metric, state.Proximity.Value);
        var isRaised = steered.Merit.Penalty > state.Penalty;
        state.Penalty = steered.Merit.Penalty;
        if (lowerModel is ThreeLayerModel)
            return steered;

        if (isRaised)
            TouchCentre();
        var model = Confine(lowerModel.Around(state.Centre, Merit, [.. state.Bundle.Cuts]));
        return MasterProblem.Solve(model, Merit, state.Metric, state.Proximity.Value);
    }

    private LocalModel Confine(LocalModel model) =>
        state.Stage.Approximation.Box is { } box
            ? model with { Shape = model.Shape with { Region = Shape.Region.Within(box) } }
            : model;

    /// <summary>Puts the trial to the two descent tests. A share is the part of v_k by which the merit function falls.</summary>
    private async Task<StepKind> StepAsync(Trial trial, CancellationToken cancellation)
    {
        // Line 9: h at z_{k+1}, the linearised F, must confirm κv_k.
        var linearised = HasStoredCuts
            ? await BoundByStoredCutsAsync(trial, cancellation)
            : await EvaluateLinearisedAsync(trial, UsesWorkingSets, cancellation);
        var linearisedShare = LinearisedShare(trial, linearised);
        if (linearisedShare < (linearised.IsPartial ? WorkingSetShare : DescentShare))
            return Reject(trial, linearised, linearisedShare, StepKind.Null);

        // Line 10: h at F(x_{k+1}) must confirm κv_k/2.
        var (actual, share) = await EvaluateAsync(trial, cancellation);
        if (await CorrectAsync(trial, actual, share, cancellation) is var (corrected, atCorrected, correctedShare))
            return await MoveAsync(corrected, atCorrected, correctedShare, ExpectedShare(trial), cancellation);
        if (share >= DescentShare / 2)
            return await MoveAsync(trial, actual, share, ExpectedShare(trial), cancellation);

        // Where F is affine, that evaluation was one of h at z, and only the working set can have been at fault.
        if (linearised.IsPartial)
            linearised = Shape.IsAffine ? actual.Terms : await EvaluateLinearisedAsync(trial, workingSet: false, cancellation);
        return Reject(trial, linearised, share, Shape.IsAffine ? StepKind.Null : StepKind.Backtracking);
    }

    private async Task<(EvaluatedPoint Actual, double Share)> EvaluateAsync(Trial trial, CancellationToken cancellation)
    {
        state.Evaluations++;
        var actual = await oracle.EvaluateAsync(trial.Probe.Point, state.Stage.Approximation, cancellation);
        return (actual, actual.IsFinite() ? Share(trial, Shape.RowValues(actual)) : double.NegativeInfinity);
    }

    /// <summary>A second-order correction of a step that fell well short, if it does better and descends enough.</summary>
    private async Task<(Trial, EvaluatedPoint, double)?> CorrectAsync(
        Trial trial, EvaluatedPoint actual, double share, CancellationToken cancellation)
    {
        if (!IsRefined || !double.IsFinite(share) || share >= WellShort * ExpectedShare(trial))
            return null;
        var shortfall = (ExpectedShare(trial) - share) * trial.PredictedDecrease;
        if (await new SecondOrderCorrection(active, state).OfAsync(trial, actual, shortfall, cancellation) is not { } corrected)
            return null;

        var (there, better) = await EvaluateAsync(corrected, cancellation);
        return better >= Math.Max(share, DescentShare / 2) ? (corrected, there, better) : null;
    }

    private async Task<StepKind> MoveAsync(
        Trial trial, EvaluatedPoint next, double share, double expected, CancellationToken cancellation)
    {
        await centreMove.ToAsync(next, trial, cancellation);
        state.Proximity.AfterSerious(IsRefined || state.Metric.Source == MetricSource.GaussNewton ? share / expected : share);
        state.Penalty = IsRefined ? PenaltySteering.Relaxed(trial) : state.Penalty;
        ObjectiveUnit.FollowFit(Shape, state);
        LastTrial = null;
        return StepKind.Serious;
    }

    /// <summary>The share of v that is left once the metric's curvature is paid for. It is ½ for a Newton step.</summary>
    private double ExpectedShare(Trial trial) =>
        Math.Clamp(1 - (state.Metric.Along(trial.Step) * state.Scaling.Rows[0] / (2 * trial.PredictedDecrease)), 0.5, 1);

    private async Task<TermCuts> EvaluateLinearisedAsync(Trial trial, bool workingSet, CancellationToken cancellation) =>
        Shape.Terms.Length == 0
            ? new TermCuts([])
            : await oracle.EvaluateLinearisedAsync(trial.Probe, state.Stage.Approximation, workingSet, cancellation);

    /// <summary>The cuts that the scenarios gave earlier are a lower model too, and serve as a working set does.</summary>
    private async Task<TermCuts> BoundByStoredCutsAsync(Trial trial, CancellationToken cancellation)
    {
        var stored = state.Stage.Approximation with { UsesStoredCuts = true };
        return (await oracle.EvaluateAsync(trial.Probe.Point, stored, cancellation)).Terms with { IsPartial = true };
    }

    /// <summary>Keeps the centre and improves the model. A null step with no new cut would recur, so it backtracks.</summary>
    private StepKind Reject(Trial trial, TermCuts linearised, double share, StepKind kind)
    {
        var cuts = linearised.IsFinite()
            ? lowerModel.CutsFrom(linearised, state.Centre, trial.Probe.Displacement(), trial.Merit)
            : [];
        state.Bundle.Prune(trial, options.Bundle);
        if (state.Bundle.Add(cuts, linearised.DomainCuts, trial.Probe, trial.Model) && kind == StepKind.Null)
        {
            state.Proximity.AfterNull(share);
            return StepKind.Null;
        }

        state.Proximity.AfterBacktracking(trial);
        return StepKind.Backtracking;
    }

    private double LinearisedShare(Trial trial, TermCuts linearised)
    {
        if (!linearised.IsFinite())
            return double.NegativeInfinity;
        var (smooth, displacement) = (state.Centre.Smooth, trial.Probe.Displacement());
        return Share(trial, Shape.RowValues(
            row => smooth[row].Value + smooth[row].Gradient.Dot(displacement), linearised.Values(Shape.Terms.Length)));
    }

    /// <summary>The share of the predicted decrease that the given row values achieve.</summary>
    private double Share(Trial trial, double[] rowValues) =>
        (trial.Merit.Value(Shape, Shape.RowValues(state.Centre)) - trial.Merit.Value(Shape, rowValues)) / trial.PredictedDecrease;
}
