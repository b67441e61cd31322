using CompositeOpt.Core.Loop;
using CompositeOpt.Core.Oracles;
using CompositeOpt.Numerics.Algebra;

namespace CompositeOpt.Core.Bundle;

/// <summary>
/// A step along a curved constraint or kink leaves it by an amount of second order, for which an exact penalty charges in full,
/// so good steps are refused (the Maratos effect). Fletcher's remedy solves the master problem again with each function shifted
/// by the error that its linearisation made at the trial point, which bends the step back.
/// </summary>
internal sealed class SecondOrderCorrection(ActiveCuts active, SolverState state)
{
    private const double WorthwhileShare = 0.2;

    /// <summary>The trial with a corrected point; null unless that promises to win back a good part of the shortfall.</summary>
    /// <param name="trial">The trial.</param>
    /// <param name="actual">The problem at its point.</param>
    /// <param name="shortfall">By how much the decrease there fell short of what was expected.</param>
    /// <param name="cancellation">Stops the oracle.</param>
    public async Task<Trial?> OfAsync(Trial trial, EvaluatedPoint actual, double shortfall, CancellationToken cancellation)
    {
        var (model, merit) = (trial.Model, trial.Merit);
        if (model.Smooth.Length == 1 && !model.Shape.Terms.Any(term => term.Life == CutLife.Carried))
            return null;

        var shifted = Shifted(trial, actual, await active.CarryAsync(trial, actual.Point, cancellation));
        var corrected = MasterProblem.Solve(shifted, merit, state.Metric, state.Proximity.Value);
        var uncorrected = shifted.RowsAt(trial.Probe.Displacement());
        var gain = merit.Value(model.Shape, uncorrected) - merit.Value(model.Shape, corrected.RowValues);
        var bend = ClosedSet.Distance(corrected.Step, trial.Step);
        return gain > WorthwhileShare * shortfall && bend * bend < trial.Step.Dot(trial.Step)
            ? trial with { Probe = corrected.Probe, Step = corrected.Step }
            : null;
    }

    /// <summary>The trial's model, with each smooth part and each carried cut made exact at the trial point.</summary>
    private static LocalModel Shifted(Trial trial, EvaluatedPoint actual, List<CarriedCut> carried)
    {
        var (model, displacement) = (trial.Model, trial.Probe.Displacement());
        var cuts = model.Cuts.ConvertAll(
            cut => new BundleCut { Term = cut.Term, Level = cut.Level, Slope = cut.Slope, Idle = cut.Idle });
        foreach (var (k, cut, _, _) in carried)
            cuts[k].Level = cut.Value - cuts[k].Slope.Dot(displacement);

        // An idle cut has no known shift, and could hide the active ones of its term.
        var shiftedTerms = carried.Select(cut => cut.Cut.Term).ToHashSet();
        var shiftedCuts = carried.Select(cut => cut.Position).ToHashSet();
        cuts = [.. cuts.Where((cut, k) => shiftedCuts.Contains(k) || !shiftedTerms.Contains(cut.Term))];

        var smooth = model.Smooth.Select(
            (part, row) => part with { Value = actual.Smooth[row].Value - part.Gradient.Dot(displacement) });
        var termValues = (model with { Cuts = cuts }).TermsAt(new double[displacement.Length]);
        return new LocalModel(model.Shape, model.Centre, [.. smooth], termValues, cuts);
    }
}
