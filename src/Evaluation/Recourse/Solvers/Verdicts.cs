using CompositeOpt.Numerics.Linear;

namespace CompositeOpt.Evaluation.Recourse.Solvers;

/// <summary>
/// Tells an infeasible second stage from an unbounded one, and from one that misses feasibility only by rounding.
/// </summary>
internal static class Verdicts
{
    // A native solver takes a reduced cost below its absolute tolerance for 0. So the costs are scaled up until the
    // least is safely above that, but not so far that rounding in the largest reaches it.
    private const double LeastCost = 1e-4, LargestCost = 1e5;

    /// <summary>
    /// The status of a program with its solution; if it is infeasible, with that of its elastic form, and if unbounded,
    /// with a ray. Rows that are missed by no more than <paramref name="tolerated"/> in all count as met.
    /// </summary>
    public static (StageStatus Status, LinearSolution Solution) Reach(
        ILinearSolver solver, LinearProgram program, Basis? start, double tolerated, CancellationToken cancellation)
    {
        var scale = CostScale(program.Cost);
        if (scale == 1)
            return ReachAsScaled(solver, program, start, tolerated, cancellation);

        var scaled = program with { Cost = Array.ConvertAll(program.Cost, cost => cost * scale) };
        var (status, solution) = ReachAsScaled(solver, scaled, start, tolerated, cancellation);
        if (status != StageStatus.Optimal)
            return (status, solution);
        var duals = Array.ConvertAll(solution.Duals, dual => dual / scale);
        return (status, solution with { Objective = solution.Objective / scale, Duals = duals });
    }

    /// <summary>A power of two, so that scaling loses nothing.</summary>
    private static double CostScale(double[] costs)
    {
        double least = LeastCost, largest = 0;
        foreach (var cost in costs)
        {
            if (cost != 0)
                least = Math.Min(least, Math.Abs(cost));
            largest = Math.Max(largest, Math.Abs(cost));
        }

        var wanted = Math.Min(LeastCost / least, LargestCost / largest);
        return wanted > 1 && double.IsFinite(wanted) ? Math.ScaleB(1, Math.ILogB(wanted)) : 1;
    }

    private static (StageStatus, LinearSolution) ReachAsScaled(
        ILinearSolver solver, LinearProgram program, Basis? start, double tolerated, CancellationToken cancellation)
    {
        var solution = solver.Solve(program, start, cancellation);
        if (solution.Status == LinearStatus.Optimal)
            return (StageStatus.Optimal, solution);

        var elastic = solver.Solve(program.Elastic(), null, cancellation);
        if (elastic.Status != LinearStatus.Optimal)
            return (StageStatus.Undefined, elastic);
        if (elastic.Objective > tolerated)
            return (StageStatus.Infeasible, elastic);

        if (elastic.Objective > 0)
            solution = solver.Solve(program.Widened(elastic.Objective), null, cancellation);
        if (solution.Status == LinearStatus.Optimal)
            return (StageStatus.Optimal, solution);

        var ray = solver.Solve(program.Recession(), null, cancellation);
        var isUnbounded = ray is { Status: LinearStatus.Optimal, Objective: < 0 };
        return (isUnbounded ? StageStatus.Unbounded : StageStatus.Undefined, ray);
    }
}
