using CompositeOpt.Evaluation.Recourse.Forms;
using CompositeOpt.Numerics.Algebra;
using CompositeOpt.Numerics.Linear;
using CompositeOpt.Numerics.Linear.Simplex;

namespace CompositeOpt.Evaluation.Recourse.Solvers;

/// <summary>
/// Solves a second stage with a convex quadratic cost and linear rows by pivots from each scenario's last active set.
/// What those do not settle, to the satisfaction of <see cref="LinearCheck"/>, goes to Newton's method, and linear
/// programs tell whether it is infeasible or unbounded.
/// </summary>
internal sealed class QuadraticStageSolver : IStageSolver
{
    /// <summary>
    /// Two or three steps solve most stages, and so few cannot follow a ray out to where digits are lost.
    /// </summary>
    private const int QuickSteps = 5;

    private readonly int n;
    private readonly StageForm form;
    private readonly StageProgram stage;
    private readonly StageEntries entries;
    private readonly Func<int, string> describe;
    private readonly ParametricActiveSet pivoting;
    private readonly sbyte[]?[] activeSets;

    // The entries of the present scenario's Hessian, row by row, and for each its place in the form's, or −1.
    private readonly (int Row, int Column, double Value)[] hessian;
    private readonly int[] hessianPlaces;

    // The last entries that were found convex, and the gradient at the last optimum.
    private readonly double[] convexValues, gradient;

    private sbyte[] latest;
    private ConvexSolution? latestByNewton;
    private SparseVector[] rows = [];

    public QuadraticStageSolver(
        StageForm form, StageProgram stage, StageEntries entries, int scenarios, Func<int, string> describe)
    {
        (this.form, this.stage, this.entries, this.describe) = (form, stage, entries, describe);
        n = form.Lower.Length;
        (var pattern, hessianPlaces) = HessianPattern(form);
        hessian = new (int, int, double)[hessianPlaces.Length];
        for (var j = 0; j < n; j++)
        {
            for (var k = pattern.Starts[j]; k < pattern.Starts[j + 1]; k++)
                hessian[k] = (j, pattern.Rows[k], 0);
        }

        pivoting = new ParametricActiveSet(stage.Program, pattern);
        activeSets = new sbyte[]?[scenarios];
        convexValues = new double[hessian.Length];
        gradient = new double[n];
        latest = pivoting.ColdStart;
    }

    public void Solve(StageBatch batch, double regularisation, CancellationToken cancellation)
    {
        var isHessianRandom = Array.Exists(entries.Hessian, cell => cell.Varies);
        var isFirst = true;
        stage.BeginBatch();
        for (var s = 0; s < batch.Count; s++)
        {
            if (batch.Statuses[s] != StageStatus.Pending)
                continue;
            cancellation.ThrowIfCancellationRequested();
            if (isFirst || isHessianRandom)
                LoadHessian(s, regularisation, batch.First + s);
            isFirst = false;
            if (!stage.TryLoad(batch, s))
                continue;

            var (status, solution) = SolveLoaded(batch.First + s, cancellation);
            var isOptimal = status == StageStatus.Optimal;
            var duals = stage.Unfold(solution.Duals, isOptimal ? gradient : []);
            batch.Record(s, status, (isOptimal ? entries.Offset[s] : 0) + solution.Value, duals, solution.Point);
        }
    }

    /// <summary>With x in its costs a stage may be regularised, and has room for that all along the diagonal.</summary>
    private static (SparseMatrix Pattern, int[] Places) HessianPattern(StageForm form)
    {
        var starts = new int[form.Lower.Length + 1];
        List<int> columns = [], places = [];
        var needsDiagonal = form.HasDecisionInCosts;
        for (int j = 0, k = 0; j < form.Lower.Length; j++)
        {
            var hasDiagonal = false;
            for (; k < form.Hessian.Length && form.Hessian[k].Row == j; k++)
            {
                hasDiagonal |= form.Hessian[k].Column == j;
                columns.Add(form.Hessian[k].Column);
                places.Add(k);
            }

            if (needsDiagonal && !hasDiagonal)
            {
                columns.Add(j);
                places.Add(-1);
            }

            starts[j + 1] = places.Count;
        }

        return (new SparseMatrix(form.Lower.Length, starts, [.. columns], new double[places.Count]), [.. places]);
    }

    private void LoadHessian(int s, double regularisation, int scenario)
    {
        var isNew = false;
        for (var k = 0; k < hessian.Length; k++)
        {
            var value = hessianPlaces[k] < 0 ? 0 : entries.Hessian[hessianPlaces[k]][s];
            isNew |= value != convexValues[k];
            hessian[k].Value = value;
        }

        if (isNew && Semidefinite.IsDisproved(hessian, n))
            throw form.Refusal($"the cost is not convex in its own variables in {describe(scenario)}");
        for (var k = 0; k < hessian.Length; k++)
        {
            convexValues[k] = hessian[k].Value;
            hessian[k].Value += hessian[k].Row == hessian[k].Column ? regularisation : 0;
            pivoting.SetCurvature(k, hessian[k].Value);
        }
    }

    /// <summary>Solves the scenario that the program holds, and leaves the gradient at an optimum.</summary>
    private (StageStatus, ConvexSolution) SolveLoaded(int scenario, CancellationToken cancellation)
    {
        var linear = stage.Program.ToLinearProgram();
        var status = pivoting.Solve(activeSets[scenario] ?? latest, cancellation);
        if (status == LinearStatus.Failed && latest != pivoting.ColdStart)
            status = pivoting.Solve(pivoting.ColdStart, cancellation);
        var (point, duals, violation) = (pivoting.Point, pivoting.Duals, pivoting.Violation);
        if (status == LinearStatus.Infeasible && LinearCheck.ProvesInfeasible(linear, duals, violation))
            return (StageStatus.Infeasible, new ConvexSolution(violation, point, duals));

        var start = latestByNewton;
        if (status == LinearStatus.Optimal)
        {
            latest = pivoting.ActiveSet;
            activeSets[scenario] = latest;
            var found = Expand(linear, point, duals, gradient);
            if (found.IsOptimal(LinearCheck.Accuracy))
                return (StageStatus.Optimal, found.At);
            start = found.At;
        }

        LoadRows();
        start ??= new ConvexSolution(double.NaN, form.Start, new double[rows.Length]);
        var (verdict, solution) = Settle(linear, start, cancellation);
        if (verdict == StageStatus.Optimal)
            latestByNewton = Expand(linear, solution.Point, solution.Duals, gradient).At;
        return (verdict, solution);
    }

    private void LoadRows()
    {
        var (_, starts, columns, values) = stage.Program.Matrix.ByRow;
        SparseVector Row(Range places) => new(columns[places], values[places]);
        rows = [.. Enumerable.Range(0, stage.Program.RowCount).Select(i => Row(starts[i]..starts[i + 1]))];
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

    private LocalProgram Expand(LinearProgram linear, double[] y, double[] duals, double[]? slopes = null)
    {
        slopes ??= new double[n];
        linear.Cost.CopyTo(slopes, 0);
        foreach (var (row, column, value) in hessian)
            slopes[row] += value * y[column];

        // c·y + ½yᵀHy is half of c·y + (c + Hy)·y.
        var cost = (Dense.Dot(linear.Cost, y) + Dense.Dot(slopes, y)) / 2;
        return new LocalProgram(new ConvexSolution(cost, y, duals), linear with { Cost = slopes }, rows, hessian);
    }
}
