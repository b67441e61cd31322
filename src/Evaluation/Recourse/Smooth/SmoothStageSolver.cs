using CompositeOpt.Core.Oracles;
using CompositeOpt.Evaluation.Recourse.Forms;
using CompositeOpt.Evaluation.Recourse.Solvers;
using CompositeOpt.Numerics.Algebra;
using CompositeOpt.Numerics.Linear;
using CompositeOpt.Numerics.Linear.Native;
using CompositeOpt.Numerics.Linear.Simplex;
using CompositeOpt.Numerics.Quadratic;

namespace CompositeOpt.Evaluation.Recourse.Smooth;

/// <summary>
/// Solves a smooth convex second stage with Core's own method, and with Newton's where a solution is already near.
/// </summary>
/// <remarks>
/// Newton's steps on the optimality conditions are taken in full, and are believed only if those conditions then hold.
/// They give the multipliers, and so the cuts, to rounding. From afar they may fail, and Core then comes first.
/// </remarks>
internal sealed class SmoothStageSolver(
    StageForm form,
    SmoothForm smooth,
    StageEntries entries,
    int scenarios,
    bool isProvedConvex,
    Func<int, string> describe) : IStageSolver
{
    /// <summary>The relative length of a Newton step that counts as none.</summary>
    private const double Accuracy = 1e-9;

    /// <summary>What is added to the Hessian's diagonal, relative to it, to make it positive definite.</summary>
    private const double Lightness = 1e-9;

    /// <summary>How far, relative to its size, a variable without a bound is moved in search of a lower cost.</summary>
    private const double Reach = 100;

    /// <summary>A cost so many times less than the others is slight.</summary>
    private const double Slight = 1e3;

    /// <summary>
    /// The duality gap, relative to the cost's change over the size of y, that still gives a valid cut.
    /// </summary>
    private const double RelativeGap = 1e-8;

    /// <summary>
    /// The least steepness that the gap is measured by, and the least that a step's weight is, for flat costs.
    /// </summary>
    private const double LeastSteepness = 1e-3, LeastSlope = 1e-6;

    /// <summary>
    /// A variable without curvature is weighted as if it had so many times the cost's slope over its size.
    /// </summary>
    private const double FlatWeight = 1e3;

    /// <summary>
    /// A multiplier so large that the cost is lost beside it, which shows the curvature of its row alone.
    /// </summary>
    private const double Overwhelming = 1e30;

    /// <summary>
    /// A cost disproves convexity only if it is lower by this share, far more than any solve's error.
    /// </summary>
    private const double ClearlyLower = 1e-6;

    /// <summary>
    /// Near a solution Newton's method takes a handful of steps, so this many mean that it is not near.
    /// </summary>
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
            var (status, solution) = program.Load(s, regularisation)
                ? SolveLoaded(scenario, cancellation)
                : (StageStatus.Undefined, null);
            if (solution is null)
            {
                batch.Statuses[s] = status;
                continue;
            }

            var duals = Array.ConvertAll(solution.Multipliers, multiplier => -multiplier);
            batch.Record(s, status, solution.Value, duals, solution.Point);
            if (status != StageStatus.Optimal)
                continue;
            if (!isProvedConvex && last[scenario] is null)
                RequireNoLowerCost(solution.Point, scenario);
            last[scenario] = solution;
            latest = solution;
        }
    }

    private (StageStatus, Solution?) SolveLoaded(int scenario, CancellationToken cancellation)
    {
        var warm = last[scenario] ?? latest;
        return warm is not null && Polish(warm, scenario) is { } near
            ? (StageStatus.Optimal, near)
            : SolveFromAfar(warm, scenario, cancellation);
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

        // On the edge of its domain a stage may have one feasible point, and then no multipliers. A little room gives
        // it some.
        program.Room = 2 * DualSimplex.ToleratedViolation;
        return SolveByCore(new SmoothOracle(program, least.Point[..^1], isElastic: false), scenario, cancellation);
    }

    private (StageStatus, Solution?) SolveByCore(SmoothOracle oracle, int scenario, CancellationToken cancellation)
    {
        var (outcome, multipliers) = oracle.Solve(cancellation);
        var found = new Solution(outcome.RowValues[0], outcome.Point, multipliers);
        if (outcome.Status == SolveStatus.Unbounded)
            return (StageStatus.Unbounded, found);
        if (Polish(found, scenario) is { } polished)
            return (StageStatus.Optimal, polished);
        return IsOptimal(found) ? (StageStatus.Optimal, found) : (StageStatus.Undefined, null);
    }

    /// <summary>
    /// Whether the optimality conditions hold closely enough for the multipliers to give a valid cut.
    /// </summary>
    /// <remarks>
    /// The error is a duality gap: that of complementarity, plus what the Lagrangian's slope could gain as each
    /// variable moves to its bound, or by its own size if that is less. A variable that neither a row nor curvature
    /// holds back goes all the way.
    /// </remarks>
    private bool IsOptimal(Solution solution)
    {
        var y = solution.Point;
        var at = program.At(y, []);
        var slope = new double[y.Length];
        at[0].Gradient.AddTo(slope, 1);
        double[] costSlope = [.. slope];
        var steepness = Dense.Norm(slope) + (Math.Abs(at[0].Value) / (1 + Dense.Norm(y))) + LeastSteepness;
        double error = 0;
        for (var i = 0; i < form.Rows.Length; i++)
        {
            var residual = at[i + 1].Value;
            if (!IsMet(i, residual))
                return false;
            at[i + 1].Gradient.AddTo(slope, solution.Multipliers[i]);
            error += Math.Abs(solution.Multipliers[i] * residual);
        }

        for (var j = 0; j < y.Length; j++)
        {
            var roomDownhill = slope[j] > 0 ? y[j] - form.Lower[j] : form.Upper[j] - y[j];
            var isUnopposed = roomDownhill > 1 + Math.Abs(y[j]) && costSlope[j] != 0 && slope[j] / costSlope[j] > 0.5
                && IsStraightIn(j, solution);
            error += Math.Abs(slope[j]) * (isUnopposed ? roomDownhill : Math.Min(roomDownhill, 1 + Math.Abs(y[j])));
        }

        return error <= RelativeGap * steepness * (1 + Dense.Norm(y));
    }

    private bool IsStraightIn(int variable, Solution at)
    {
        program.At(at.Point, at.Multipliers);
        return program.Hessian()[variable * (at.Point.Length + 1)] == 0;
    }

    private bool IsMet(int row, double residual)
    {
        var (lower, upper) = program.Sides(row);
        return Math.Max(lower - residual, residual - upper) <= DualSimplex.ToleratedViolation;
    }

    /// <summary>The proof that the linear rows cannot be met, if there is one.</summary>
    private Solution? LinearViolation(Polyhedron region)
    {
        static IEnumerable<(int, int, double)> Entries(LinearRow row, int i) =>
            row.Slope.Indices.Zip(row.Slope.Values, (j, value) => (i, j, value));
        var matrix = SparseMatrix.Of(region.Rows.Count, form.Lower.Length, [.. region.Rows.SelectMany(Entries)]);
        double[] rowLower = [.. region.Rows.Select(row => row.Lower)];
        double[] rowUpper = [.. region.Rows.Select(row => row.Upper)];
        var rows = new LinearProgram(new double[form.Lower.Length], form.Lower, form.Upper, matrix, rowLower, rowUpper);
        var elastic = NativeSolvers.Default.Solve(rows.Elastic());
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
            var at = program.At(y, multipliers);
            var hessian = program.Hessian();
            if (!double.IsFinite(at.Sum(row => row.Value + row.Gradient.Values.Sum()) + hessian.Sum()))
                return null;
            RequireConvex(hessian, scenario);

            var problem = StepProblem(y, at, hessian);
            if (QuadraticSolver.Solve(problem) is not { Status: QuadraticStatus.Solved } step)
                return null;
            var isStill = step.Step.Zip(y).All(move => Math.Abs(move.First) <= Accuracy * (1 + Math.Abs(move.Second)));
            y = [.. y.Select((value, j) => Math.Clamp(value + step.Step[j], form.Lower[j], form.Upper[j]))];
            multipliers = step.RowMultipliers;
            if (!isStill)
                continue;
            var still = new Solution(at[0].Value + Dense.Dot(problem.Cost, step.Step), y, multipliers);
            if (IsOptimal(still))
                return still;
        }

        // Where the cost is flat about the solution, or there are many solutions, rounding keeps the steps from ending.
        var reached = new Solution(program.At(y, [])[0].Value, y, multipliers);
        return IsOptimal(reached) ? reached : null;
    }

    private QuadraticProgram StepProblem(double[] y, Tangent[] at, double[] hessian)
    {
        var gradient = new double[y.Length];
        at[0].Gradient.AddTo(gradient, 1);
        var size = Math.Max(Dense.Norm(gradient) / (1 + Dense.Norm(y)), LeastSlope);

        // A variable whose cost is slight beside the others' must still be able to take a long step.
        double SizeFor(int j) => gradient[j] != 0 && hessian[(j * y.Length) + j] == 0
            ? Math.Min(size, Slight * Math.Abs(gradient[j]) / (1 + Math.Abs(y[j])))
            : size;
        double Weight(int j) => Lightness * Math.Max(hessian[(j * y.Length) + j], FlatWeight * SizeFor(j));
        QuadraticRow Linearised(Tangent row, int i)
        {
            var (lower, upper) = program.Sides(i);
            return new(row.Gradient, SparseVector.Empty, lower - row.Value, upper - row.Value);
        }

        return new QuadraticProgram
        {
            Diagonal = [.. y.Select((_, j) => Weight(j))],
            Curvature = hessian,
            Cost = gradient,
            EpigraphCost = [],
            Lower = [.. y.Select((value, j) => form.Lower[j] - value)],
            Upper = [.. y.Select((value, j) => form.Upper[j] - value)],
            Rows = [.. at.Skip(1).Select(Linearised)],
        };
    }

    // Row −1 is the cost.
    private void RequireEachConvex(double[] y, int scenario)
    {
        foreach (var row in Enumerable.Range(0, form.Rows.Length).Where(row => !program.IsLinear(row)).Prepend(-1))
        {
            var multipliers = new double[form.Rows.Length];
            if (row >= 0)
                multipliers[row] = program.Sides(row).Upper == 0 ? Overwhelming : -Overwhelming;
            program.At(y, multipliers);
            RequireConvex(program.Hessian(), scenario);
        }
    }

    private void RequireConvex(double[] hessian, int scenario)
    {
        if (double.IsFinite(hessian.Sum()) && !Semidefinite.Is(hessian, form.Lower.Length))
            throw NotConvex(scenario);
    }

    /// <summary>
    /// A solve that stays in one valley meets no negative curvature, so each variable is also moved to either end of
    /// its range. A feasible point there that costs less than both the solution and its tangent disproves convexity.
    /// </summary>
    private void RequireNoLowerCost(double[] solution, int scenario)
    {
        var cost = program.At(solution, [])[0];
        double[] y = [.. solution];
        var slope = new double[solution.Length];
        cost.Gradient.AddTo(slope, 1);
        for (var j = 0; j < y.Length; j++)
        {
            for (var side = -1; side <= 1; side += 2)
            {
                var bound = side < 0 ? form.Lower[j] : form.Upper[j];
                y[j] = double.IsFinite(bound) ? bound : solution[j] + (side * Reach * (1 + Math.Abs(solution[j])));
                var fall = Math.Max(slope[j] * (solution[j] - y[j]), 0);
                var rounding = ClearlyLower * (1 + Math.Abs(cost.Value) + fall);
                if (y[j] != solution[j] && IsFeasibleBelow(y, cost.Value - fall - rounding))
                    throw NotConvex(scenario);
            }

            y[j] = solution[j];
        }
    }

    private bool IsFeasibleBelow(double[] y, double level)
    {
        var at = program.At(y, []);
        for (var i = 0; i < form.Rows.Length; i++)
        {
            if (!IsMet(i, at[i + 1].Value))
                return false;
        }

        return double.IsFinite(at[0].Value) && at[0].Value < level;
    }

    private InputException NotConvex(int scenario) =>
        form.Refusal($"the program is not convex in its own variables in {describe(scenario)}");

    /// <summary>A multiplier is the rate at which the value rises with its row's residual.</summary>
    private sealed record Solution(double Value, double[] Point, double[] Multipliers);
}
