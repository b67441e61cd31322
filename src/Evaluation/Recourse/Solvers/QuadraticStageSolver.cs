using CompositeOpt.Evaluation.Recourse.Forms;
using CompositeOpt.Modeling.Problems;
using CompositeOpt.Numerics.Algebra;
using CompositeOpt.Numerics.Linear;
using CompositeOpt.Numerics.Linear.Simplex;

namespace CompositeOpt.Evaluation.Recourse.Solvers;

/// <summary>
/// Solves a second stage with a convex quadratic cost and linear rows by Newton's method, from each scenario's last
/// solution. If that does not end at once, linear programs tell whether it is infeasible or unbounded.
/// </summary>
internal sealed class QuadraticStageSolver(
    StageForm form, StageEntries entries, int scenarios, Func<int, string> describe) : IStageSolver
{
    /// <summary>
    /// Two or three steps solve most stages, and so few cannot follow a ray out to where digits are lost.
    /// </summary>
    private const int QuickSteps = 5;

    private readonly int n = form.Lower.Length;
    private readonly ConvexSolution?[] last = new ConvexSolution?[scenarios];
    private readonly TwoWayMatrix matrix = new(form.Pattern);
    private ConvexSolution latest = new(double.NaN, form.Start, new double[form.Rows.Length]);

    // The present scenario.
    private (int Row, int Column, double Value)[] hessian = [];
    private SparseVector[] rows = [];

    public void Solve(StageBatch batch, double regularisation, CancellationToken cancellation)
    {
        var isMatrixRandom = Array.Exists(entries.Matrix, cell => cell.Varies);
        var isHessianRandom = Array.Exists(entries.Hessian, cell => cell.Varies);
        var isFirst = true;
        for (var s = 0; s < batch.Count; s++)
        {
            if (batch.Statuses[s] != StageStatus.Pending)
                continue;
            if (isFirst || isMatrixRandom)
                LoadMatrix(s);
            if (isFirst || isHessianRandom)
                LoadHessian(s, regularisation, batch.First + s);
            isFirst = false;

            var (status, solution) = Settle(LinearPart(s), last[batch.First + s] ?? latest, cancellation);
            var offset = status == StageStatus.Optimal ? entries.Offset[s] : 0;
            batch.Record(s, status, offset + solution.Value, solution.Duals, solution.Point);
            if (status != StageStatus.Optimal)
                continue;
            last[batch.First + s] = solution;
            latest = solution;
        }
    }

    private void LoadMatrix(int s)
    {
        for (var k = 0; k < entries.Matrix.Length; k++)
            matrix.Set(k, entries.Matrix[k][s]);
        var (_, starts, columns, values) = matrix.ByRow;
        SparseVector Row(Range places) => new(columns[places], values[places]);
        rows = [.. form.Rows.Select((_, i) => Row(starts[i]..starts[i + 1]))];
    }

    private void LoadHessian(int s, double regularisation, int scenario)
    {
        hessian = [.. form.Hessian.Select((entry, k) => (entry.Row, entry.Column, entries.Hessian[k][s]))];
        if (Semidefinite.IsDisproved(hessian, n))
            throw form.Refusal($"the cost is not convex in its own variables in {describe(scenario)}");
        if (regularisation > 0)
            hessian = [.. hessian, .. Enumerable.Range(0, n).Select(j => (j, j, regularisation))];
    }

    private LinearProgram LinearPart(int s)
    {
        var (rowLower, rowUpper) = (new double[rows.Length], new double[rows.Length]);
        for (var i = 0; i < rows.Length; i++)
        {
            var side = entries.RightSides[i][s];
            rowLower[i] = form.Rows[i].Relation == Relation.AtMost ? double.NegativeInfinity : side;
            rowUpper[i] = form.Rows[i].Relation == Relation.AtLeast ? double.PositiveInfinity : side;
        }

        var costs = Array.ConvertAll(entries.Costs, cell => cell[s]);
        return new LinearProgram(costs, form.Lower, form.Upper, matrix.ByColumn, rowLower, rowUpper);
    }

    private (StageStatus, ConvexSolution) Settle(
        LinearProgram linear, ConvexSolution start, CancellationToken cancellation)
    {
        ConvexSolution? Newton(LinearProgram program, ConvexSolution from, int steps) =>
            NewtonMethod.Solve((y, duals) => Expand(program, y, duals), from, steps, cancellation)?.At;
        if (Newton(linear, start, QuickSteps) is { } quick)
            return (StageStatus.Optimal, quick);
        if (!Expand(linear, start.Point, start.Duals).IsFinite)
            return (StageStatus.Undefined, start);

        var (status, feasibility) = Verdicts.OfRows(linear, cancellation);
        if (status == StageStatus.Undefined)
            return (status, start);
        var found = new ConvexSolution(feasibility.Objective, feasibility.Point, feasibility.Duals);
        if (status == StageStatus.Infeasible)
            return (status, found);
        if (Verdicts.RayOf(Expand(linear, new double[n], found.Duals).WithoutCurvature(), cancellation) is { } ray)
            return (StageStatus.Unbounded, found with { Point = ray });

        // Rows that are missed by rounding alone are eased, by enough to exceed the rounding of a step too.
        var solution = Newton(linear, start, NewtonMethod.MostSteps)
            ?? Newton(linear, found, NewtonMethod.MostSteps)
            ?? Newton(linear.Widened(2 * LinearCheck.ToleratedViolation), found, NewtonMethod.MostSteps);
        return solution is null ? (StageStatus.Undefined, start) : (StageStatus.Optimal, solution);
    }

    private LocalProgram Expand(LinearProgram linear, double[] y, double[] duals)
    {
        double[] gradient = [.. linear.Cost];
        foreach (var (row, column, value) in hessian)
            gradient[row] += value * y[column];

        // c·y + ½yᵀHy is half of c·y + (c + Hy)·y.
        var cost = (Dense.Dot(linear.Cost, y) + Dense.Dot(gradient, y)) / 2;
        return new LocalProgram(new ConvexSolution(cost, y, duals), linear with { Cost = gradient }, rows, hessian);
    }
}
