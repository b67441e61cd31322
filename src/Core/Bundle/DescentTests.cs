using CompositeOpt.Core.Master;
using CompositeOpt.Core.Oracles;

namespace CompositeOpt.Core.Bundle;

/// <summary>What h gave at the linearised F, and the share of v_k by which the merit function falls there.</summary>
internal sealed record LinearisedStep(TermCuts Cuts, double Share)
{
    /// <summary>
    /// Null steps on a working set cost far less than a pass, so a trial must be this good to earn one.
    /// </summary>
    private const double WorkingSetShare = 0.9;

    /// <summary>Line 9: h at z_{k+1} confirms κv_k.</summary>
    public bool Descends => Share >= (Cuts.IsPartial ? WorkingSetShare : DescentTests.DescentShare);
}

/// <summary>The problem at a trial's point, and the share of v_k by which the merit function falls there.</summary>
internal sealed record ActualStep(Trial Trial, EvaluatedPoint At, double Share)
{
    /// <summary>Line 10: h at F(x_{k+1}) confirms κv_k/2.</summary>
    public bool Descends => Share >= DescentTests.DescentShare / 2;
}

/// <summary>Asks the oracle what the two descent tests of Algorithm 2 need to know.</summary>
internal sealed class DescentTests(ICompositeOracle oracle, SolverOptions options, BundleState state)
{
    /// <summary>κ: the share of the predicted decrease that h must confirm.</summary>
    public const double DescentShare = 0.1;

    private ProblemShape Shape => oracle.Shape;

    private bool UsesWorkingSets => options.LowerModel == LowerModel.WorkingSet;

    /// <summary>h at the linearised F, or a lower model of that which costs far less.</summary>
    public async Task<LinearisedStep> LinearisedAsync(Trial trial, CancellationToken cancellation)
    {
        var hasStoredCuts = UsesWorkingSets && Shape.HasStoredCuts && state.Approximation.IsActual(Shape);
        var cuts = hasStoredCuts
            ? await StoredCutsAsync(trial, cancellation)
            : await CutsAsync(trial, UsesWorkingSets, cancellation);
        if (!cuts.IsFinite())
            return new LinearisedStep(cuts, double.NegativeInfinity);

        var smooth = state.Centre.Smooth;
        var displacement = trial.Probe.Displacement();
        double SmoothAt(int row) => smooth[row].Value + smooth[row].Gradient.Dot(displacement);
        return new LinearisedStep(cuts, Share(trial, Shape.RowValues(SmoothAt, cuts.Values(Shape.Terms.Length))));
    }

    public async Task<ActualStep> ActualAsync(Trial trial, CancellationToken cancellation)
    {
        var at = await oracle.EvaluateAsync(trial.Probe.Point, state.Approximation, cancellation);
        return new ActualStep(trial, at, at.IsFinite() ? Share(trial, Shape.RowValues(at)) : double.NegativeInfinity);
    }

    /// <summary>The cuts of h itself at the linearised F. Where F is affine, the actual step has found them.</summary>
    public async Task<TermCuts> WholeCutsAsync(
        LinearisedStep linearised, ActualStep actual, CancellationToken cancellation)
    {
        if (!linearised.Cuts.IsPartial)
            return linearised.Cuts;
        return Shape.IsAffine ? actual.At.Terms : await CutsAsync(actual.Trial, workingSet: false, cancellation);
    }

    private async Task<TermCuts> CutsAsync(Trial trial, bool workingSet, CancellationToken cancellation) =>
        Shape.Terms.Length == 0
            ? new TermCuts([])
            : await oracle.EvaluateLinearisedAsync(trial.Probe, state.Approximation, workingSet, cancellation);

    /// <summary>
    /// The cuts that the scenarios gave earlier are a lower model too, and serve as a working set does.
    /// </summary>
    private async Task<TermCuts> StoredCutsAsync(Trial trial, CancellationToken cancellation)
    {
        var stored = state.Approximation with { UsesStoredCuts = true };
        var found = await oracle.EvaluateAsync(trial.Probe.Point, stored, cancellation);
        return found.Terms with { IsPartial = true };
    }

    private double Share(Trial trial, double[] rowValues)
    {
        var before = trial.Merit.Value(Shape, Shape.RowValues(state.Centre));
        return (before - trial.Merit.Value(Shape, rowValues)) / trial.PredictedDecrease;
    }
}
