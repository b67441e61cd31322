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

    public static QuadraticSolution Solve(QuadraticProgram program)
    {
        if (SuitsActiveSet(program))
        {
            var exact = DualActiveSet.Solve(program);
            return exact is { Status: not QuadraticStatus.Inaccurate } ? exact : PredictorCorrector.Solve(program);
        }

        var interior = PredictorCorrector.Solve(program);
        if (interior.Status != QuadraticStatus.Inaccurate || program.Cost.Length > LargestDenseStep)
            return interior;

        int[] active = [.. Enumerable.Range(0, program.Rows.Count).Where(i => interior.RowMultipliers[i] != 0)];
        var finished = DualActiveSet.Solve(program with { LikelyActiveRows = active });
        return finished is { Status: not QuadraticStatus.Inaccurate } ? finished : interior;
    }

    private static bool SuitsActiveSet(QuadraticProgram program) =>
        program.EpigraphCost.Length <= FewTerms
        && (program.Cost.Length <= SmallStep
            || (program.Curvature is { } entries && 2 * Dense.CountNonzero(entries) > entries.Length));
}
