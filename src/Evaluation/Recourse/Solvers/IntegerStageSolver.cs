using CompositeOpt.Evaluation.Recourse.Forms;
using CompositeOpt.Modeling.Problems;
using CompositeOpt.Numerics.Linear;
using CompositeOpt.Numerics.Linear.Mixed;

namespace CompositeOpt.Evaluation.Recourse.Solvers;

/// <summary>
/// Solves a linear second stage with its integer variables, once its relaxation has been solved. Most scenarios need a
/// few nodes from the relaxation's basis, and the others go to HiGHS. The values have no slopes, so the duals are 0.
/// </summary>
internal sealed class IntegerStageSolver
{
    /// <summary>The violation that stands for rows which fractions can meet, and whole numbers cannot.</summary>
    private const double NoWholePoint = 1;

    private readonly StageProgram stage;
    private readonly int[] integers;
    private readonly RepeatedSearch search;
    private readonly Cell offset;
    private readonly double[] noDuals, noPoint;

    public IntegerStageSolver(StageForm form, StageProgram stage, StageEntries entries)
    {
        this.stage = stage;
        integers = Variable.IntegerEntries(form.Stage.Variables);
        search = new RepeatedSearch(stage.Program, integers);
        offset = entries.Offset;
        noDuals = new double[form.Rows.Length];
        noPoint = new double[form.Lower.Length];
    }

    /// <param name="batch">The outcomes of the relaxation, which are replaced where it has a feasible point.</param>
    /// <param name="basisOf">The relaxation's basis in a scenario of the block.</param>
    /// <param name="cancellation">Stops the solve.</param>
    public void Solve(StageBatch batch, Func<int, Basis> basisOf, CancellationToken cancellation)
    {
        stage.BeginBatch();
        for (var s = 0; s < batch.Count; s++)
        {
            var relaxed = batch.Statuses[s];
            if (relaxed is not (StageStatus.Optimal or StageStatus.Unbounded))
                continue;
            batch.Statuses[s] = StageStatus.Pending;
            if (!stage.TryLoad(batch, s))
                continue;
            var found = relaxed == StageStatus.Optimal
                ? Least(basisOf(batch.First + s), cancellation)
                : MixedSolver.Solve(Program().WithoutCost(), start: null, cancellation);
            Record(batch, s, relaxed, found);
        }
    }

    private MixedProgram Program() => MixedProgram.Of(stage.Program.ToLinearProgram(), integers);

    private MixedSolution Least(Basis start, CancellationToken cancellation)
    {
        var found = search.Solve(start, cancellation);
        return found.Status == LinearStatus.Failed ? MixedSolver.Solve(Program(), found.Point, cancellation) : found;
    }

    // With rational data, a program that has a whole point is unbounded if its relaxation is (Meyer, 1974).
    private void Record(StageBatch batch, int s, StageStatus relaxed, MixedSolution found)
    {
        if (found.Status == LinearStatus.Infeasible)
            batch.Record(s, StageStatus.Infeasible, NoWholePoint, noDuals, noPoint);
        else if (found.Status != LinearStatus.Optimal)
            batch.Statuses[s] = StageStatus.Undefined;
        else if (relaxed == StageStatus.Unbounded)
            batch.Statuses[s] = relaxed;
        else
            batch.Record(s, StageStatus.Optimal, found.Objective + offset[s], noDuals, found.Point!);
    }
}
