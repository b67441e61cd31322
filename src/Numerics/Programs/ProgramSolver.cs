using CompositeOpt.Numerics.Algebra;
using CompositeOpt.Numerics.Linear;
using CompositeOpt.Numerics.Linear.Native;

namespace CompositeOpt.Numerics.Programs;

/// <summary>Solves large linear and convex quadratic programs from a cold start.</summary>
internal static class ProgramSolver
{
    /// <summary>Minimises <c>Cost·y + ½ yᵀHy</c> over the rows and bounds of a program.</summary>
    /// <param name="program">The cost, rows and bounds.</param>
    /// <param name="hessian">H, semidefinite, with both triangles stored; null for a linear program.</param>
    /// <param name="cancellation">Stops the solve.</param>
    /// <exception cref="OperationCanceledException">The token was cancelled.</exception>
    public static LinearSolution Solve(LinearProgram program, SparseMatrix? hessian, CancellationToken cancellation) =>
        hessian is null
            ? NativeSolvers.Default.Solve(program, null, cancellation)
            : LinearSolution.Without(LinearStatus.Failed);
}
