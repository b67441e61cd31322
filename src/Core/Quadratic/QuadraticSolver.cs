using CompositeOpt.Core.Quadratic.ActiveSet;

namespace CompositeOpt.Core.Quadratic;

/// <summary>Solves master problems. The same program always gives the same bits.</summary>
internal static class QuadraticSolver
{
    public static QuadraticSolution Solve(QuadraticProgram program) =>
        DualActiveSet.Solve(program) ?? throw new ArgumentException("An epigraph variable has no row below it.", nameof(program));
}
