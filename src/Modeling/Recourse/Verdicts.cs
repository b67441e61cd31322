using CompositeOpt.Modeling.Linear;

namespace CompositeOpt.Modeling.Recourse;

/// <summary>
/// Tells an infeasible second stage from an unbounded one, and from one that misses feasibility only by rounding.
/// </summary>
internal static class Verdicts
{
    /// <summary>
    /// The status of a program with its solution; if it is infeasible, with that of its elastic form, and if unbounded, with a
    /// ray.
    /// </summary>
    public static (StageStatus Status, LinearSolution Solution) Reach(ILinearSolver solver, LinearProgram program, Basis? start,
        double tolerated)
    {
        var solution = solver.Solve(program, start);
        if (solution.Status == LinearStatus.Optimal)
            return (StageStatus.Optimal, solution);

        var elastic = solver.Solve(program.Elastic());
        if (elastic.Status != LinearStatus.Optimal)
            return (StageStatus.Undefined, elastic);
        if (elastic.Objective > tolerated)
            return (StageStatus.Infeasible, elastic);

        if (elastic.Objective > 0)
            solution = solver.Solve(program.Widened(elastic.Objective));
        if (solution.Status == LinearStatus.Optimal)
            return (StageStatus.Optimal, solution);

        var ray = solver.Solve(program.Recession());
        return (ray.Status == LinearStatus.Optimal && ray.Objective < 0 ? StageStatus.Unbounded : StageStatus.Undefined, ray);
    }
}
