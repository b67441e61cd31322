namespace CompositeOpt.Evaluation.Recourse.Solvers;

/// <summary>
/// Solves one second stage in the scenarios of one block, and remembers what makes the next solve quick.
/// </summary>
internal interface IStageSolver
{
    /// <summary>
    /// Solves a batch whose entries stand in the solver's sheet, with <c>½ regularisation ‖y‖²</c> added to the cost.
    /// </summary>
    void Solve(StageBatch batch, double regularisation, CancellationToken cancellation);
}
