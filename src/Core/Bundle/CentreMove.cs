using CompositeOpt.Core.Loop;
using CompositeOpt.Core.Metrics;
using CompositeOpt.Core.Oracles;

namespace CompositeOpt.Core.Bundle;

/// <summary>
/// What a serious step keeps. A cut of h stays valid in z when the centre moves, but its slope in x, ∇F(x̂)ᵀs, does not. The
/// active cuts are therefore composed with the new linearisation, and the change in their slopes is the curvature that the metric
/// learns.
/// </summary>
internal sealed class CentreMove(
    ICompositeOracle oracle, ILowerModel lowerModel, ActiveCuts active, MetricChoice metrics, SolverOptions options,
    SolverState state)
{
    public async Task ToAsync(EvaluatedPoint next, Trial trial, CancellationToken cancellation)
    {
        var carried = await active.CarryAsync(trial, next.Point, cancellation);
        var metric = await metrics.AfterStepAsync(trial, next, active.GradientChange(trial, next, carried), cancellation);

        var bundle = state.Bundle;
        bundle.Prune(trial, options.Bundle);
        bundle.MoveCentre(trial.Probe, cut =>
            cut.Term == BundleCut.Domain ? oracle.Shape.HasGlobalDomainCuts : lowerModel.LifeOf(cut.Term) == CutLife.Global);
        foreach (var (_, cut, origin, probe) in options.Bundle == BundlePolicy.Economical ? [] : carried)
        {
            bundle.Cuts.Add(
                new BundleCut { Term = cut.Term, Piece = cut.Piece, Level = cut.Value, Slope = cut.Slope, Origin = origin });
            bundle.Origins[origin] = probe;
        }

        (state.Centre, state.Metric) = (next, metric);
        bundle.AddAtCentre(lowerModel.CutsFrom(next.Terms, next, new double[next.Point.Length], trial.Merit), next.Point);
    }
}
