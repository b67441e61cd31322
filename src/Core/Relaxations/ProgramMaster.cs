using System.Diagnostics;
using CompositeOpt.Core.Certificates;
using CompositeOpt.Core.Cuts;
using CompositeOpt.Core.Oracles;
using CompositeOpt.Core.Telemetry;
using CompositeOpt.Numerics.Algebra;
using CompositeOpt.Numerics.Linear;
using CompositeOpt.Numerics.Programs;

namespace CompositeOpt.Core.Relaxations;

/// <summary>
/// Solves a lifted problem that is a linear or a convex quadratic program. Nothing is linearised, so it needs neither a
/// proximal term nor a penalty.
/// </summary>
/// <param name="smooth">The smooth part of each row, at x = 0.</param>
/// <param name="hessian">The Hessian of the objective's smooth part, if it has one.</param>
/// <param name="cancellation">Stops the solver.</param>
internal sealed class ProgramMaster(Tangent[] smooth, SparseMatrix? hessian, CancellationToken cancellation)
    : ILiftedMaster
{
    public bool IsDense => hessian is { RowCount: var n } && WorkingColumns.IsDense(hessian.Values.Length / n, n);

    public double[] State { get; set; } = [];

    public double[]? LeastCurvatures() => hessian is null ? null : StrongConvexity.Of(hessian, cancellation);

    /// <summary>The solution; or if constraints that are not of X cannot be met, the least infeasible point.</summary>
    public Task<LiftedSolution?> SolveAsync(LiftedProblem problem, Restriction restriction)
    {
        var solution = Solve(problem, restriction, isElastic: false);
        var isStretched = solution.Status == LinearStatus.Infeasible && smooth.Length > 1;
        return Task.FromResult<LiftedSolution?>(isStretched ? Solve(problem, restriction, isElastic: true) : solution);
    }

    private LiftedSolution Solve(LiftedProblem problem, Restriction restriction, bool isElastic)
    {
        var started = Stopwatch.GetTimestamp();
        var tangents = problem.AtZero(smooth);
        var constraints = tangents.Length - 1;
        var rows = problem.Rows.ConvertAll(restriction.Of);
        for (var row = 1; row < tangents.Length; row++)
        {
            var (value, slope) = tangents[row];
            var limit = restriction.Of(new LinearRow(slope, double.NegativeInfinity, -value, Name: ""));
            rows.Add(isElastic ? Stretched(limit, restriction.Count + row - 1) : limit);
        }

        var stretches = isElastic ? constraints : 0;
        var cost = restriction.Of(new double[problem.Lower.Length], stretches, 1);
        var curvature = isElastic ? null : AddObjective(problem, restriction, tangents[0], cost);
        var lower = restriction.Of(problem.Lower, stretches, 0);
        var upper = restriction.Of(problem.Upper, stretches, double.PositiveInfinity);
        var found = ProgramSolver.Solve(ProgramOf(cost, lower, upper, rows), curvature, cancellation);
        SolverTelemetry.RecordMaster(started);
        if (found.Status != LinearStatus.Optimal)
            return new LiftedSolution(found.Status);

        // A dual is negative on an upper side, where a multiplier is positive.
        var weights = Array.ConvertAll(found.Duals, dual => 0 - dual);
        double[] ofRows = [isElastic ? 0 : 1, .. weights.AsSpan(problem.Rows.Count)];
        var multipliers = new Multipliers(ofRows, [], weights[..problem.Rows.Count]);
        return new LiftedSolution(found.Status, restriction.Whole(found.Point), multipliers);
    }

    private static LinearRow Stretched(LinearRow row, int stretch) =>
        row with { Slope = new SparseVector([.. row.Slope.Indices, stretch], [.. row.Slope.Values, -1]) };

    private static LinearProgram ProgramOf(double[] cost, double[] lower, double[] upper, List<LinearRow> rows)
    {
        var slopes = new SparseVector[rows.Count];
        var (rowLower, rowUpper) = (new double[rows.Count], new double[rows.Count]);
        for (var i = 0; i < slopes.Length; i++)
            (slopes[i], rowLower[i], rowUpper[i], _) = rows[i];
        return new LinearProgram(cost, lower, upper, SparseMatrix.OfRows(slopes, cost.Length), rowLower, rowUpper);
    }

    /// <summary>Adds the objective's linear part to the cost, and gives its Hessian.</summary>
    private SparseMatrix? AddObjective(LiftedProblem problem, Restriction restriction, Tangent atZero, double[] cost)
    {
        restriction.Of(atZero.Gradient).AddTo(cost, 1);
        List<SparseMatrix> parts = [.. new[] { hessian, problem.Terms.Hessian }.OfType<SparseMatrix>()];
        return parts.Count == 0 ? null : restriction.Of(parts, cost);
    }
}
