using CompositeOpt.Core.Loop;
using CompositeOpt.Core.Oracles;

namespace CompositeOpt.Core.Bundle;

/// <summary>
/// What a serious step keeps. A cut of h stays valid in z when the centre moves, but its slope in x, ∇F(x̂)ᵀs, does not. The active
/// cuts are therefore composed with the new linearisation, and the change in their slopes is the curvature that the metric learns.
/// </summary>
internal sealed class CentreMove(ICompositeOracle oracle, ILowerModel lowerModel, SolverOptions options, SolverState state)
{
    public async Task ToAsync(Evaluation next, Trial trial, CancellationToken cancellation)
    {
        var (model, multipliers, bundle) = (trial.Model, trial.Multipliers, state.Bundle);
        var gradientChange = new double[next.Point.Length];
        for (var row = 0; row < model.Smooth.Length; row++)
        {
            next.Smooth[row].Gradient.AddTo(gradientChange, multipliers.Rows[row]);
            model.Smooth[row].Gradient.AddTo(gradientChange, -multipliers.Rows[row]);
        }

        var carried = await CarryActiveCutsAsync(trial, gradientChange, cancellation);
        bundle.Prune(trial, options.Bundle);
        bundle.MoveCentre(trial.Probe, cut =>
            cut.Term == BundleCut.Domain ? oracle.Shape.HasGlobalDomainCuts : lowerModel.LifeOf(cut.Term) == CutLife.Global);
        foreach (var (cut, origin) in options.Bundle == BundlePolicy.Economical ? [] : carried)
        {
            bundle.Cuts.Add(cut);
            bundle.Origins[cut.Origin] = origin;
        }

        state.Centre = next;
        bundle.AddAtCentre(lowerModel.CutsFrom(next.Terms, next, new double[next.Point.Length], trial.Merit), next.Point);
        if (options.VariableMetric && !oracle.Shape.IsAffine)
        {
            for (var j = 0; j < gradientChange.Length; j++)
                gradientChange[j] *= state.Scaling.Variables[j] / state.Scaling.Rows[0];
            state.Metric = state.Metric.Updated(trial.Step, gradientChange);
        }
    }

    private async Task<List<CarriedCut>> CarryActiveCutsAsync(Trial trial, double[] gradientChange, CancellationToken cancellation)
    {
        var (cuts, multipliers) = (trial.Model.Cuts, trial.Multipliers.Cuts);
        var byOrigin = new Dictionary<int, List<int>>();
        for (var k = 0; k < cuts.Count; k++)
        {
            if (multipliers[k] > 0 && cuts[k].Origin != BundleCut.NoOrigin && lowerModel.LifeOf(cuts[k].Term) == CutLife.Carried)
                (byOrigin[cuts[k].Origin] = byOrigin.GetValueOrDefault(cuts[k].Origin) ?? []).Add(k);
        }

        List<CarriedCut> carried = [];
        foreach (var (key, positions) in byOrigin)
        {
            var (origin, terms) = (state.Bundle.Origins[key], positions.ConvertAll(k => cuts[k].Term).ToArray());
            var renewed = await oracle.CarryAsync(
                origin, terms, trial.Probe, state.Stage.Approximation, options.LowerModel == LowerModel.WorkingSet, cancellation);
            for (var i = 0; i < renewed.Length; i++)
            {
                var (cut, k) = (renewed[i], positions[i]);
                if (!double.IsFinite(cut.Value) || !cut.Slope.IsFinite())
                    continue;
                cut.Slope.AddTo(gradientChange, multipliers[k]);
                cuts[k].Slope.AddTo(gradientChange, -multipliers[k]);
                carried.Add(new(new BundleCut { Term = cut.Term, Level = cut.Value, Slope = cut.Slope, Origin = key }, origin));
            }
        }

        return carried;
    }

    private sealed record CarriedCut(BundleCut Cut, Probe Origin);
}
