using CompositeOpt.Core.Oracles;
using CompositeOpt.Core.Quadratic;
using CompositeOpt.Modeling.Linear;
using CompositeOpt.Modeling.Linear.Native;
using CompositeOpt.Modeling.Linear.Simplex;

namespace CompositeOpt.Modeling.Recourse.Smooth;

/// <summary>
/// Solves a smooth convex second stage with Core's own method, and with Newton's where a solution is already near.
/// </summary>
/// <remarks>
/// Newton's steps on the optimality conditions are taken in full, and are believed only if those conditions then
/// hold. They give the multipliers, and so the cuts, to rounding. From afar they may fail, and Core then comes first.
/// </remarks>
internal sealed class SmoothStageSolver(StageForm form, SmoothForm smooth, StageEntries entries, int scenarios,
    Func<int, string> describe)
    : IStageSolver
{
    private const double Accuracy = 1e-9, Lightness = 1e-9;
    private const int MostNewtonSteps = 25;

    private readonly SmoothProgram program = new(form, smooth, entries);
    private readonly Solution?[] last = new Solution?[scenarios];
    private Solution? latest;

    public void Solve(StageBatch batch, double regularisation, CancellationToken cancellation)
    {
        for (var s = 0; s < batch.Count; s++)
        {
            if (batch.Statuses[s] != StageStatus.Pending)
                continue;
            cancellation.ThrowIfCancellationRequested();
            var scenario = batch.First + s;
            var warm = last[scenario] ?? latest;
            var (status, solution) = !program.Load(s, regularisation) ? (StageStatus.Undefined, null)
                : warm is not null && Polish(warm, scenario) is { } near ? (StageStatus.Optimal, near)
                : SolveFromAfar(warm, scenario, cancellation);
            if (solution is null)
                batch.Statuses[s] = status;
            else
                batch.Record(s, status, solution.Value, Array.ConvertAll(solution.Multipliers, multiplier => -multiplier),
                    solution.Point);
            if (status == StageStatus.Optimal)
                last[scenario] = latest = solution;
        }
    }

    private (StageStatus, Solution?) SolveFromAfar(Solution? warm, int scenario, CancellationToken cancellation)
    {
        var start = warm is not null && Array.TrueForAll(program.At(warm.Point, []), row => double.IsFinite(row.Value))
            ? warm.Point
            : [.. form.Stage.Variables.SelectMany(variable => variable.Start)];
        RequireEachConvex(start, scenario);

        var oracle = new SmoothOracle(program, start, isElastic: false);
        if (LinearViolation(oracle.Shape.Region) is { } proof)
            return (StageStatus.Infeasible, proof);

        var (status, solution) = SolveByCore(oracle, scenario, cancellation);
        if (status != StageStatus.Undefined)
            return (status, solution);

        var (least, ray) = new SmoothOracle(program, start, isElastic: true).Solve(cancellation);
        if (least.Status != SolveStatus.Stationary)
            return (StageStatus.Undefined, null);
        if (least.RowValues[0] > DualSimplex.ToleratedViolation)
            return (StageStatus.Infeasible, new Solution(least.RowValues[0], least.Point, ray));

        // On the edge of its domain a stage may have one feasible point, and then no multipliers. A little room gives it some.
        program.Room = 2 * DualSimplex.ToleratedViolation;
        return SolveByCore(new SmoothOracle(program, least.Point[..^1], isElastic: false), scenario, cancellation);
    }

    private (StageStatus, Solution?) SolveByCore(SmoothOracle oracle, int scenario, CancellationToken cancellation)
    {
        var (outcome, multipliers) = oracle.Solve(cancellation);
        var found = new Solution(outcome.RowValues[0], outcome.Point, multipliers);
        return outcome.Status == SolveStatus.Unbounded ? (StageStatus.Unbounded, found)
            : (Polish(found, scenario) ?? (IsOptimal(found) ? found : null)) is { } optimal ? (StageStatus.Optimal, optimal)
            : (StageStatus.Undefined, null);
    }

    /// <summary>Whether the optimality conditions hold closely enough for the multipliers to give a valid cut.</summary>
    private bool IsOptimal(Solution solution)
    {
        var (y, at) = (solution.Point, program.At(solution.Point, []));
        var slope = new double[y.Length];
        at[0].Gradient.AddTo(slope, 1);
        var (steepness, error) = (Dense.Norm(slope) + (Math.Abs(at[0].Value) / (1 + Dense.Norm(y))) + 1e-3, 0.0);
        for (var i = 0; i < form.Rows.Length; i++)
        {
            var (residual, (lower, upper)) = (at[i + 1].Value, program.Sides(i));
            if (!(Math.Max(lower - residual, residual - upper) <= DualSimplex.ToleratedViolation))
                return false;
            at[i + 1].Gradient.AddTo(slope, solution.Multipliers[i]);
            error += Math.Abs(solution.Multipliers[i] * residual);
        }

        for (var j = 0; j < y.Length; j++)
            error += Math.Abs(
                slope[j]) * Math.Min(slope[j] > 0 ? y[j] - form.Lower[j] : form.Upper[j] - y[j], 1 + Math.Abs(y[j]));
        return error <= 1e-8 * steepness * (1 + Dense.Norm(y));
    }

    /// <summary>The proof that the linear rows cannot be met, if there is one.</summary>
    private Solution? LinearViolation(Polyhedron region)
    {
        var entries = region.Rows.SelectMany((row, i) => row.Slope.Indices.Zip(row.Slope.Values, (j, value) => (i, j, value)));
        var elastic = NativeSolvers.Default.Solve(new LinearProgram(new double[form.Lower.Length], form.Lower, form.Upper,
            SparseMatrix.Of(region.Rows.Count, form.Lower.Length, [.. entries]),
            [.. region.Rows.Select(row => row.Lower)], [.. region.Rows.Select(row => row.Upper)]).Elastic());
        var next = 0;
        return elastic.Objective > DualSimplex.ToleratedViolation
            ? new Solution(elastic.Objective, elastic.Point,
                [.. form.Rows.Select((_, i) => program.IsLinear(i) ? -elastic.Duals[next++] : 0)])
            : null;
    }

    private Solution? Polish(Solution from, int scenario)
    {
        var (y, multipliers) = (from.Point, from.Multipliers);
        for (var steps = 0; steps < MostNewtonSteps; steps++)
        {
            var (at, hessian) = (program.At(y, multipliers), program.Hessian());
            if (!double.IsFinite(at.Sum(row => row.Value + row.Gradient.Values.Sum()) + hessian.Sum()))
                return null;
            RequireConvex(hessian, scenario);

            var problem = StepProblem(y, at, hessian);
            if (QuadraticSolver.Solve(problem) is not { Status: QuadraticStatus.Solved } step)
                return null;
            var isStill = step.Step.Select((d, j) => Math.Abs(d) <= Accuracy * (1 + Math.Abs(y[j]))).All(small => small);
            (y, multipliers) =
                ([.. y.Select((value, j) => Math.Clamp(value + step.Step[j], form.Lower[j], form.Upper[j]))],
                    step.RowMultipliers);
            if (isStill && new Solution(at[0].Value + Dense.Dot(problem.Cost, step.Step), y, multipliers) is var still
                && IsOptimal(still))
                return still;
        }

        return null;
    }

    private QuadraticProgram StepProblem(double[] y, Tangent[] at, double[] hessian)
    {
        var gradient = new double[y.Length];
        at[0].Gradient.AddTo(gradient, 1);
        var size = Math.Max(Dense.Norm(gradient) / (1 + Dense.Norm(y)), 1e-6);
        return new QuadraticProgram
        {
            Diagonal = [.. y.Select((_, j) => Lightness * Math.Max(hessian[(j * y.Length) + j], 1e3 * size))],
            Curvature = hessian,
            Cost = gradient,
            EpigraphCost = [],
            Lower = [.. y.Select((value, j) => form.Lower[j] - value)],
            Upper = [.. y.Select((value, j) => form.Upper[j] - value)],
            Rows = [.. at.Skip(1).Select((row, i) =>
                new QuadraticRow(row.Gradient, SparseVector.Empty, program.Sides(i).Lower - row.Value,
                    program.Sides(i).Upper - row.Value))],
        };
    }

    // A multiplier so large that the cost is lost beside it shows the curvature of its row alone.
    private void RequireEachConvex(double[] y, int scenario)
    {
        foreach (var row in Enumerable.Range(0, form.Rows.Length).Where(row => !program.IsLinear(row)).Prepend(-1))
        {
            program.At(y, [.. form.Rows.Select((_, i) => i != row ? 0 : program.Sides(i).Upper == 0 ? 1e30 : -1e30)]);
            RequireConvex(program.Hessian(), scenario);
        }
    }

    private void RequireConvex(double[] hessian, int scenario)
    {
        if (double.IsFinite(hessian.Sum()) && !Semidefinite.Is(hessian, form.Lower.Length))
            throw form.Refusal($"the program is not convex in its own variables in {describe(scenario)}");
    }

    /// <summary>A multiplier is the rate at which the value rises with its row's residual.</summary>
    private sealed record Solution(double Value, double[] Point, double[] Multipliers);
}
