namespace CompositeOpt.Numerics.Linear.Scaling;

/// <summary>
/// Solves each program in units fitted to its own numbers, which suit a solver's absolute tolerances.
/// </summary>
internal sealed class EquilibratedSolver(ILinearSolver solver) : ILinearSolver
{
    /// <summary>
    /// The size that a typical decision and cost are given. A tolerance of 1e-9 is then 4e-12 of them, and still ten
    /// thousand times their rounding.
    /// </summary>
    public const double TypicalSize = 256;

    public LinearSolution Solve(LinearProgram program, Basis? start = null, CancellationToken cancellation = default)
    {
        var units = UnitFit.Of(program).Over(TypicalSize);
        units = units with { Cost = units.Cost / TypicalSize };
        return units.AsWritten(solver.Solve(units.Restate(program), start, cancellation));
    }
}
