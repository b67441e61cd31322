using CompositeOpt.Numerics.Algebra;
using CompositeOpt.Numerics.Linear;
using CompositeOpt.Numerics.Linear.Native;
using CompositeOpt.Numerics.Linear.Scaling;

namespace CompositeOpt.Evaluation.Recourse.Solvers;

/// <summary>
/// Settles a linear program by native solvers, one after another, until one gives evidence that
/// <see cref="LinearCheck"/> accepts. What a solver itself says of the program counts for nothing.
/// </summary>
internal static class Verdicts
{
    /// <summary>Clp starts a small program several times sooner, so it comes first where the platform has it.</summary>
    private static readonly ILinearSolver[] Solvers =
    [
        NativeSolvers.HasClp ? new ClpSolver() : new HighsSolver(),
        new EquilibratedSolver(new HighsSolver()),
        new EquilibratedSolver(NativeSolvers.Default),
        new HighsSolver(),
    ];

    /// <summary>
    /// The status of a program with its solution; if it is infeasible, with that of its elastic form, and if unbounded,
    /// with a ray. It is undefined if no solver's evidence holds.
    /// </summary>
    public static (StageStatus Status, LinearSolution Solution) Reach(
        LinearProgram program, Basis? start, CancellationToken cancellation) =>
        Reach(Solvers, program, start, cancellation);

    public static (StageStatus Status, LinearSolution Solution) Reach(
        ILinearSolver[] solvers, LinearProgram program, Basis? start, CancellationToken cancellation)
    {
        foreach (var solver in solvers)
        {
            var verdict = ReachBy(solver, program, solver == solvers[0] ? start : null, cancellation);
            if (verdict.Status != StageStatus.Undefined)
                return verdict;
        }

        return (StageStatus.Undefined, LinearSolution.Without(LinearStatus.Failed));
    }

    /// <summary>The same for the rows and bounds alone, which are optimal if any point meets them.</summary>
    public static (StageStatus Status, LinearSolution Solution) OfRows(
        LinearProgram program, CancellationToken cancellation) =>
        Reach(program with { Cost = new double[program.Cost.Length] }, null, cancellation);

    /// <summary>The checked optimum that one solver reaches within so many pivots; null if it reaches none.</summary>
    public static LinearSolution? Try(LinearProgram program, Basis start, int pivots, CancellationToken cancellation)
    {
        ILinearSolver solver = NativeSolvers.HasClp
            ? new ClpSolver { PivotLimit = pivots }
            : new HighsSolver { PivotLimit = pivots };
        var solution = solver.Solve(program, start, cancellation);
        var isSolved = solution.Status == LinearStatus.Optimal;
        return isSolved && Checked(program, solution) is (StageStatus.Optimal, var verified) ? verified : null;
    }

    /// <summary>
    /// A direction along which the cost falls and nothing stops a feasible point; null if none is found.
    /// </summary>
    public static double[]? RayOf(LinearProgram program, CancellationToken cancellation)
    {
        var (status, cheapest) = Reach(program.Recession(), null, cancellation);
        return status == StageStatus.Optimal && LinearCheck.IsRay(program, cheapest.Point) ? cheapest.Point : null;
    }

    private static (StageStatus Status, LinearSolution Solution) ReachBy(
        ILinearSolver solver, LinearProgram program, Basis? start, CancellationToken cancellation)
    {
        var solution = solver.Solve(program, start, cancellation);
        if (solution.Status == LinearStatus.Optimal)
            return Checked(program, solution);

        var elastic = solver.Solve(program.Elastic(), null, cancellation);
        if (elastic.Status != LinearStatus.Optimal)
            return (StageStatus.Undefined, elastic);
        var violation = elastic.Objective;
        var isBeyondRounding = violation > LinearCheck.ToleratedViolation;
        if (isBeyondRounding && LinearCheck.ProvesInfeasible(program, elastic.Duals, violation))
            return (StageStatus.Infeasible, elastic);

        // The rows may be missed by rounding alone, which the check of the eased program's solution will show.
        if (violation > 0)
            solution = solver.Solve(program.Widened(violation), null, cancellation);
        if (solution.Status == LinearStatus.Optimal)
            return Checked(program, solution);

        var ray = solver.Solve(program.Recession(), null, cancellation);
        var isUnbounded = ray.Status == LinearStatus.Optimal
            && LinearCheck.IsFeasible(program, elastic.Point.AsSpan(0, program.Cost.Length))
            && LinearCheck.IsRay(program, ray.Point);
        return (isUnbounded ? StageStatus.Unbounded : StageStatus.Undefined, ray);
    }

    private static (StageStatus, LinearSolution) Checked(LinearProgram program, LinearSolution solution) =>
        LinearCheck.IsOptimal(program, solution.Point, solution.Duals)
            ? (StageStatus.Optimal, solution with { Objective = Dense.Dot(program.Cost, solution.Point) })
            : (StageStatus.Undefined, solution);
}
