using CompositeOpt.Core.Cuts;
using CompositeOpt.Core.Master;
using CompositeOpt.Core.Oracles;
using CompositeOpt.Numerics.Algebra;

namespace CompositeOpt.Core.Bundle;

/// <summary>
/// An active cut, by its position in a trial's model, composed with the linearisation of F at another point.
/// </summary>
internal sealed record CarriedCut(int Position, Cut Cut, int Origin, Probe Probe);

/// <summary>
/// Follows the Lagrangian of a master problem, with its multipliers and its subgradients of h fixed, to other points.
/// </summary>
internal sealed class ActiveCuts(
    ICompositeOracle oracle, ILowerModel lowerModel, SolverOptions options, BundleState state)
{
    /// <summary>A cut touches its term if it is below that by less than this part of the predicted decrease.</summary>
    private const double Touching = 1e-6;

    /// <summary>The tangents at a point, each in the place of its term's cut in the trial's model.</summary>
    public static List<CarriedCut> Tangents(Trial trial, EvaluatedPoint at)
    {
        var cuts = trial.Model.Cuts;
        var highest = at.Terms.Highest(trial.Model.TermValues.Length);
        List<CarriedCut> tangents = [];
        for (var k = 0; k < cuts.Count; k++)
        {
            if (cuts[k].Term != BundleCut.Domain)
                tangents.Add(new CarriedCut(k, highest[cuts[k].Term], BundleCut.NoOrigin, trial.Probe));
        }

        return tangents;
    }

    /// <summary>The trial's active cuts at a point. The oracle is asked once for all that share an origin.</summary>
    public async Task<List<CarriedCut>> CarryAsync(Trial trial, double[] point, CancellationToken cancellation)
    {
        var cuts = trial.Model.Cuts;
        var multipliers = trial.Multipliers.Cuts;
        var byOrigin = new Dictionary<int, List<int>>();
        for (var k = 0; k < cuts.Count; k++)
        {
            var hasOrigin = state.Bundle.Origins.ContainsKey(cuts[k].Origin);
            if (multipliers[k] > 0 && hasOrigin && lowerModel.LifeOf(cuts[k].Term) == CutLife.Carried)
            {
                byOrigin.TryAdd(cuts[k].Origin, []);
                byOrigin[cuts[k].Origin].Add(k);
            }
        }

        AddWeaklyActive(trial, byOrigin);
        List<CarriedCut> carried = [];
        foreach (var (key, positions) in byOrigin)
        {
            var origin = state.Bundle.Origins[key];
            var sources = positions.ConvertAll(k => new CutSource(cuts[k].Term, cuts[k].Piece)).ToArray();
            var renewed = await oracle.CarryAsync(origin, sources, new Probe(trial.Probe.Centre, point),
                state.Approximation, options.LowerModel == LowerModel.WorkingSet, cancellation);
            for (var i = 0; i < renewed.Length; i++)
            {
                if (double.IsFinite(renewed[i].Value) && renewed[i].Slope.IsFinite())
                    carried.Add(new CarriedCut(positions[i], renewed[i], key, origin));
            }
        }

        return carried;
    }

    /// <summary>The change in the Lagrangian's gradient from the trial's centre to a point, in scaled units.</summary>
    public double[] GradientChange(Trial trial, EvaluatedPoint at, List<CarriedCut> carried)
    {
        var model = trial.Model;
        var multipliers = trial.Multipliers;
        var change = new double[at.Point.Length];
        for (var row = 0; row < model.Smooth.Length; row++)
        {
            at.Smooth[row].Gradient.AddTo(change, multipliers.Rows[row]);
            model.Smooth[row].Gradient.AddTo(change, -multipliers.Rows[row]);
        }

        foreach (var (k, cut, _, _) in carried)
        {
            cut.Slope.AddTo(change, multipliers.Cuts[k]);
            model.Cuts[k].Slope.AddTo(change, -multipliers.Cuts[k]);
        }

        for (var j = 0; j < change.Length; j++)
            change[j] *= state.Scaling.Variables[j] / state.Scaling.Rows[0];
        return change;
    }

    /// <summary>
    /// A cut can touch its term without a multiplier, and the next step would at once cross its kink. So it is carried
    /// too, if its term counts and the oracle is asked about its origin anyway.
    /// </summary>
    private void AddWeaklyActive(Trial trial, Dictionary<int, List<int>> byOrigin)
    {
        if (byOrigin.Count == 0)
            return;

        var (model, multipliers) = trial.Evidence;
        var displacement = trial.Probe.Displacement();
        var modelled = model.TermsAt(displacement);
        for (var k = 0; k < model.Cuts.Count; k++)
        {
            var cut = model.Cuts[k];
            if (multipliers.Cuts[k] > 0 || !byOrigin.TryGetValue(cut.Origin, out var positions))
                continue;
            var weight = multipliers.Rows[model.Shape.Terms[cut.Term].Row];
            var slack = modelled[cut.Term] - cut.Level - cut.Slope.Dot(displacement);
            var touches = weight > 0 && weight * slack <= Touching * trial.PredictedDecrease;
            if (touches && lowerModel.LifeOf(cut.Term) == CutLife.Carried)
                positions.Add(k);
        }
    }
}
