using System.Diagnostics.CodeAnalysis;

namespace CompositeOpt.Numerics.Quadratic;

/// <summary>
/// Solves master problems. The dual active-set method is exact and starts warm, but its factors are dense and change a
/// row at a time. Where that is estimated to be much more work, the program goes to the methods with sparse, blocked
/// factors: a guess at the active set, and then the interior point. Each kind is the other's fallback. The same program
/// always gives the same bits.
/// </summary>
internal static class QuadraticSolver
{
    /// <summary>The active-set method may take this many times the other's work, since its answer is exact.</summary>
    private const double Preference = 1.5;

    /// <summary>Work, in scalar multiplications, that is too little to be worth choosing a method for.</summary>
    private const double SlightWork = 3e6;

    /// <summary>Beyond this work, about a minute's, dense factors are too costly even as a fallback.</summary>
    private const double MostFallbackWork = 3e10;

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
        var denseWork = DualActiveSet.Work(program);
        bool IsCheaperThan(double work) => denseWork <= SlightWork + Preference * work;
        var sparse = IsCheaperThan(0) || IsCheaperThan(SparseMaster.LeastWork(program))
            ? null
            : new SparseMaster(program, cancellation);
        if (sparse is null || IsCheaperThan(sparse.Work))
        {
            var exact = DualActiveSet.Solve(program, cancellation);
            if (IsConclusive(exact))
                return exact;
            sparse ??= new SparseMaster(program, cancellation);
            return Better(program, sparse.Solve(), exact);
        }

        var interior = sparse.Solve();
        if (IsConclusive(interior) || denseWork > MostFallbackWork)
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
}
