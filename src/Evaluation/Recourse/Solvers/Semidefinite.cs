using CompositeOpt.Numerics.Algebra;

namespace CompositeOpt.Evaluation.Recourse.Solvers;

/// <summary>The test that a quadratic form is convex.</summary>
internal static class Semidefinite
{
    /// <summary>The share of a diagonal entry by which rounding may have lowered its pivot.</summary>
    private const double Rounding = 1e-10;

    /// <summary>The pivot of a row of zeros. Any entry that is divided by its root then fails the test.</summary>
    private const double LeastPivot = 1e-200;

    /// <summary>
    /// Whether a symmetric matrix is finite, and not definite even with its diagonal raised by rounding.
    /// </summary>
    public static bool IsDisproved((int Row, int Column, double Value)[] entries, int size)
    {
        if (!Array.TrueForAll(entries, entry => double.IsFinite(entry.Value)))
            return false;
        return DenseOf(entries, size) is { } matrix
            ? !Cholesky.TryFactor(matrix, new double[size][], shift: LeastPivot, relativeShift: Rounding)
            : Array.Exists(entries, entry => entry.Value < 0);
    }

    /// <summary>The matrix row by row; null if it is diagonal.</summary>
    public static double[]? DenseOf((int Row, int Column, double Value)[] entries, int size)
    {
        if (Array.TrueForAll(entries, entry => entry.Row == entry.Column))
            return null;
        var matrix = new double[size * size];
        foreach (var (row, column, value) in entries)
            matrix[(row * size) + column] += value;
        return matrix;
    }
}
