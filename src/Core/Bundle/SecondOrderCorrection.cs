using CompositeOpt.Core.Cuts;
using CompositeOpt.Core.Master;
using CompositeOpt.Core.Oracles;
using CompositeOpt.Numerics.Algebra;

namespace CompositeOpt.Core.Bundle;

/// <summary>
/// A step along a curved constraint or kink leaves it by an amount of second order, for which an exact penalty charges
/// in full, so good steps are refused (the Maratos effect). Fletcher's remedy solves the master problem again with each
/// function shifted by the error that its linearisation made at the trial point, which bends the step back.
/// </summary>
internal sealed class SecondOrderCorrection(DescentTests descent, ActiveCuts active, BundleState state)
{
    /// <summary>A step that achieves less than this part of what was expected of it is worth a correction.</summary>
    private const double WellShort = 0.75;

    /// <summary>A correction is evaluated only if it promises to win back this part of the shortfall.</summary>
    private const double WorthwhileShare = 0.2;

    /// <summary>The corrected step if that does better and descends enough; otherwise the step as it was.</summary>
    public async Task<ActualStep> ImproveAsync(ActualStep step, Metric metric, CancellationToken cancellation)
    {
        var trial = step.Trial;
        var expected = metric.ExpectedShare(trial);
        var isCurved = trial.RowValues.Length > 1 || trial.Model.Shape.Terms.Any(term => term.Life == CutLife.Carried);
        if (!isCurved || !double.IsFinite(step.Share) || step.Share >= WellShort * expected)
            return step;

        var carried = metric.Source == MetricSource.Tangents
            ? ActiveCuts.Tangents(trial, step.At)
            : await active.CarryAsync(trial, step.At.Point, cancellation);
        var shifted = Shifted(trial, step.At, carried);
        var corrected = new MasterProblem(shifted, trial.Merit, cancellation).Solve(metric, state.Proximity.Value);
        if (corrected is null || !IsWorthwhile(trial, corrected, (expected - step.Share) * trial.PredictedDecrease))
            return step;

        var bent = trial with { Probe = corrected.Probe, Step = corrected.Step };
        var better = await descent.ActualAsync(bent, cancellation);
        return better.Descends && better.Share >= step.Share ? better : step;
    }

    /// <summary>Whether a correction promises enough, and is shorter than the step that it corrects.</summary>
    private static bool IsWorthwhile(Trial trial, Trial corrected, double shortfall)
    {
        var shape = trial.Model.Shape;
        var uncorrected = corrected.Model.RowsAt(trial.Probe.Displacement());
        var gain = trial.Merit.Value(shape, uncorrected) - trial.Merit.Value(shape, corrected.RowValues);
        var bend = new Probe(trial.Step, corrected.Step).Displacement();
        return gain > WorthwhileShare * shortfall && bend.Dot(bend) < trial.Step.Dot(trial.Step);
    }

    /// <summary>The trial's model, with each smooth part and each carried cut made exact at the trial point.</summary>
    private static LocalModel Shifted(Trial trial, EvaluatedPoint actual, List<CarriedCut> carried)
    {
        var model = trial.Model;
        var displacement = trial.Probe.Displacement();
        List<BundleCut> cuts = [.. model.Cuts];
        foreach (var (k, cut, _, _) in carried)
        {
            var level = cut.Value - cuts[k].Slope.Dot(displacement);
            cuts[k] = new BundleCut { Term = cut.Term, Level = level, Slope = cuts[k].Slope, Idle = cuts[k].Idle };
        }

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
