using System.Diagnostics.CodeAnalysis;
using CompositeOpt.Numerics.Algebra;

namespace CompositeOpt.Numerics.Quadratic;

/// <summary>
/// Solves master problems. The active-set method is exact and starts warm, but its factors are dense, so large sparse
/// programs go to the interior-point method. Each is the other's fallback. The same program always gives the same bits.
/// </summary>
internal static class QuadraticSolver
{
    /// <summary>Up to this many entries of d, dense factors cost less than some twenty sparse ones.</summary>
    private const int SmallStep = 200;

    /// <summary>Each change of the active set visits every epigraph variable, which is slow beyond so many.</summary>
    private const int FewTerms = 500;

    /// <summary>Beyond this many entries of d, dense factors are too costly even as a fallback.</summary>
    private const int LargestDenseStep = 3000;

    /// <summary>Solves a program, proves it infeasible, or says that it could do neither.</summary>
    /// <exception cref="OperationCanceledException">The token was cancelled.</exception>
    public static QuadraticSolution Solve(QuadraticProgram program, CancellationToken cancellation = default)
    {
        if (Equilibration.Of(program) is { } equilibration)
            return equilibration.Restore(SolveEquilibrated(equilibration.Scaled, cancellation));
        return SolveEquilibrated(program, cancellation);
    }

    private static QuadraticSolution SolveEquilibrated(QuadraticProgram program, CancellationToken cancellation)
    {
        if (program.Curvature is not (null or DenseHessian))
            program = program with { Curvature = Hessian.OfDense(program.Curvature.ToDense()) };
        if (SuitsActiveSet(program))
        {
            var exact = DualActiveSet.Solve(program, cancellation);
            if (IsConclusive(exact))
                return exact;
            return Better(program, PredictorCorrector.Solve(program, cancellation), exact);
        }

        var interior = PredictorCorrector.Solve(program, cancellation);
        if (IsConclusive(interior) || program.Cost.Length > LargestDenseStep)
            return interior;

        int[] active = [.. Enumerable.Range(0, program.Rows.Count).Where(i => interior.RowMultipliers[i] != 0)];
        var finished = DualActiveSet.Solve(program with { LikelyActiveRows = active }, cancellation);
        return Better(program, interior, finished);
    }

    /// <summary>The answer that is conclusive, or else the one that comes nearer to meeting the rows.</summary>
    private static QuadraticSolution Better(
        QuadraticProgram program, QuadraticSolution interior, QuadraticSolution? exact)
    {
        if (IsConclusive(exact))
            return exact;
        if (exact is null || IsConclusive(interior))
            return interior;
        return program.Violation(exact.Step) < program.Violation(interior.Step) ? exact : interior;
    }

    private static bool IsConclusive([NotNullWhen(true)] QuadraticSolution? solution) =>
        solution is { Status: not QuadraticStatus.Inaccurate };

    private static bool SuitsActiveSet(QuadraticProgram program) =>
        program.EpigraphCost.Length <= FewTerms
        && (program.Cost.Length <= SmallStep
            || (program.Curvature?.ToDense() is { } entries && 2 * Dense.CountNonzero(entries) > entries.Length));
}
