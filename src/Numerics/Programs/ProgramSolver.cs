using CompositeOpt.Numerics.Algebra;
using CompositeOpt.Numerics.Factoring;
using CompositeOpt.Numerics.Linear;

namespace CompositeOpt.Numerics.Programs;

/// <summary>
/// Solves large linear and convex quadratic programs from a cold start, by the interior-point method or the simplex
/// method. The work of the first is known from its symbolic factor, and that of the second is not. So the simplex
/// method goes first only if it may well be cheaper, and is stopped once it has done more work than the other would.
/// Each is the other's fallback, and the same program always gives the same bits.
/// </summary>
internal static class ProgramSolver
{
    /// <summary>
    /// A unit of the interior point's work on a large sparse program takes about so many of the simplex method's.
    /// </summary>
    private const double InteriorWeight = 1.5;

    /// <summary>
    /// The simplex method may take this many times the other's work, since all is lost if it is stopped.
    /// </summary>
    private const double SimplexAllowance = 2;

    /// <summary>Minimises <c>Cost·y + ½ yᵀHy</c> over the rows and bounds of a program.</summary>
    /// <param name="program">The cost, rows and bounds.</param>
    /// <param name="hessian">H, semidefinite, with both triangles stored; null for a linear program.</param>
    /// <param name="cancellation">Stops the solve.</param>
    /// <returns>
    /// A solution without a basis. It is within its bounds, and as a rule its rows hold and its reduced costs cancel to
    /// rounding. Where neither method gets that far, it is one with a relative error of about 1e-8.
    /// </returns>
    /// <exception cref="OperationCanceledException">The token was cancelled.</exception>
    public static LinearSolution Solve(LinearProgram program, SparseMatrix? hessian, CancellationToken cancellation)
    {
        if (HasEmptyRange(program.Lower, program.Upper) || HasEmptyRange(program.RowLower, program.RowUpper))
            return LinearSolution.Without(LinearStatus.Infeasible);

        var scaled = new ScaledProgram(program, hessian is { Values.Length: > 0 } ? hessian : null);
        var elimination = InteriorPoint.Order(scaled, cancellation);
        var attempt = scaled.IsLinear
            ? SolveLinear(program, scaled, elimination, cancellation)
            : SolveQuadratic(program, scaled, elimination, cancellation);
        return attempt.Candidate is { } best ? scaled.Solution(best.Point) : LinearSolution.Without(attempt.Status);
    }

    private static Attempt SolveLinear(
        LinearProgram program, ScaledProgram scaled, Elimination elimination, CancellationToken cancellation)
    {
        var simplex = new SimplexAttempt(program, scaled);
        var interiorWork = InteriorWeight * InteriorPoint.Work(elimination);
        var attempt = new Attempt(LinearStatus.Failed);
        if (simplex.LeastWork < interiorWork)
            attempt = simplex.Run(SimplexAllowance * interiorWork, cancellation);
        if (attempt.IsConclusive || !elimination.Fits)
            return attempt;

        var hasSimplexFinished = attempt.Status == LinearStatus.Optimal;
        attempt = Better(attempt, new InteriorPoint(scaled, elimination, cancellation).Run());
        if (attempt.IsConclusive || hasSimplexFinished)
            return attempt;
        return Better(attempt, simplex.Run(double.PositiveInfinity, cancellation));
    }

    /// <summary>If the interior point fails, the simplex method can still show that no point is feasible.</summary>
    private static Attempt SolveQuadratic(
        LinearProgram program, ScaledProgram scaled, Elimination elimination, CancellationToken cancellation)
    {
        if (!elimination.Fits)
            return new Attempt(LinearStatus.Failed);
        var attempt = new InteriorPoint(scaled, elimination, cancellation).Run();
        if (attempt.Status != LinearStatus.Failed)
            return attempt;

        var feasibility = Solve(program with { Cost = new double[program.Cost.Length] }, null, cancellation);
        return feasibility.Status == LinearStatus.Infeasible ? new Attempt(LinearStatus.Infeasible) : attempt;
    }

    /// <summary>A point outweighs a verdict that there is none.</summary>
    private static Attempt Better(Attempt first, Attempt second) =>
        first.Candidate is { } candidate ? first with { Candidate = candidate.Or(second.Candidate) } : second;

    private static bool HasEmptyRange(double[] lower, double[] upper)
    {
        for (var k = 0; k < lower.Length; k++)
        {
            if (lower[k] > upper[k] || double.IsPositiveInfinity(lower[k]) || double.IsNegativeInfinity(upper[k]))
                return true;
        }

        return false;
    }
}
