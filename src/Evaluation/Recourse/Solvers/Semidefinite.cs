using CompositeOpt.Numerics.Algebra;

namespace CompositeOpt.Evaluation.Recourse.Solvers;

/// <summary>The test that a quadratic form is convex.</summary>
internal static class Semidefinite
{
    /// <summary>The share of a diagonal entry by which rounding may have lowered its pivot.</summary>
    private const double Rounding = 1e-10;

    /// <summary>The pivot of a row of zeros. Any entry that is divided by its root then fails the test.</summary>
    private const double LeastPivot = 1e-200;

    /// <summary>Whether a symmetric matrix, row by row, is definite once its diagonal is raised by rounding.</summary>
    public static bool Is(double[] matrix, int size) =>
        Cholesky.TryFactor(matrix, new double[size][], shift: LeastPivot, relativeShift: Rounding);
}
