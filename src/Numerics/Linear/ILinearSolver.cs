namespace CompositeOpt.Numerics.Linear;

/// <summary>A general solver of linear programs. It prints nothing, and any thread may call it.</summary>
internal interface ILinearSolver
{
    /// <summary>Solves a program, from a basis of one with the same shape if one is given.</summary>
    /// <exception cref="OperationCanceledException">It was cancelled, which it notices between two pivots.</exception>
    LinearSolution Solve(LinearProgram program, Basis? start = null, CancellationToken cancellation = default);
}
