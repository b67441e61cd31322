using CompositeOpt.Core.Certificates;
using CompositeOpt.Core.Cuts;
using CompositeOpt.Core.Master;
using CompositeOpt.Core.Oracles;

namespace CompositeOpt.Core.Bundle;

/// <summary>
/// Offers the multipliers of each master problem to the checker, and keeps the best bound that it finds.
/// </summary>
internal sealed class LowerBounds(ProblemShape shape, SolverOptions options, BundleState state)
{
    /// <summary>A cold start on so many dense cuts takes as long as a dozen master problems.</summary>
    private const int ManyCuts = 300;

    // The iteration at which a linear program last sought a bound.
    private int linearAt = -1;

    /// <summary>Whether the model lies below the actual problem everywhere.</summary>
    public bool CanBound => shape.IsConvex && state.Approximation.IsActual(shape);

    /// <summary>Whether the centre is feasible, and the bound is within the tolerance of it.</summary>
    public bool IsGapClosed
    {
        get
        {
            var tolerances = state.Tolerances(options);
            return Checker.ClosesGap(shape.RowValues(state.Centre)[0], state.LowerBound, tolerances)
                && Checker.IsFeasible(shape, state.Centre, tolerances);
        }
    }

    public void Raise(double verified) => state.LowerBound = Math.Max(state.LowerBound, verified);

    public void RaiseFrom(Trial trial, CancellationToken cancellation)
    {
        if (!CanBound)
            return;

        var bound = Checker.Bound(trial.Evidence);
        Raise(bound);
        var rows = shape.RowValues(state.Centre);
        var accuracy = state.Tolerances(options).Accuracy(rows[0]);
        var isNearlySolved = shape.LargestViolation(rows) <= options.FeasibilityTolerance
            && trial.PredictedDecrease <= accuracy / 2;
        if (shape.IsAffine && isNearlySolved && double.IsInfinity(bound) && !IsGapClosed)
            RaiseByLinearProgram(trial, rows[0] - accuracy, cancellation);
    }

    /// <summary>
    /// Where X has no bounds, the proximal term's slope leaves the Lagrangian without a least value. The cuts alone may
    /// still have one. They change only with a step, so it is sought once for each.
    /// </summary>
    private void RaiseByLinearProgram(Trial trial, double needed, CancellationToken cancellation)
    {
        if (linearAt == state.Counts.Inner())
            return;
        linearAt = state.Counts.Inner();
        void RaiseBy(LocalModel model)
        {
            var linear = new MasterProblem(model, trial.Merit, cancellation).SolveLinear();
            if (linear is not null)
                Raise(Checker.Bound(Refinement.Of(linear.Evidence, needed, cancellation).Evidence));
        }

        if (trial.Model.Cuts.Count >= ManyCuts && CutsOfLongestStep(trial, cancellation) is { } few)
            RaiseBy(trial.Model with { Cuts = few });
        if (!IsGapClosed)
            RaiseBy(trial.Model);
    }

    /// <summary>The longest step starts warm, and mostly ends at the same vertex, which few cuts hold.</summary>
    private static List<BundleCut>? CutsOfLongestStep(Trial trial, CancellationToken cancellation)
    {
        var master = new MasterProblem(trial.Model, trial.Merit, cancellation);
        var longest = master.Solve(new Metric(), ProximityControl.Largest);
        return longest is null ? null : [.. trial.Model.Cuts.Where((_, k) => longest.Multipliers.Cuts[k] > 0)];
    }
}
