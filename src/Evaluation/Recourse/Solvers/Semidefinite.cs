using CompositeOpt.Modeling.Convexity;
using CompositeOpt.Numerics.Algebra;

namespace CompositeOpt.Evaluation.Recourse.Solvers;

/// <summary>The test that a quadratic form is convex.</summary>
internal static class Semidefinite
{
    /// <summary>The share of a diagonal entry by which rounding may have lowered its pivot.</summary>
    private const double Rounding = 1e-10;

    /// <summary>The pivot of a row of zeros. Any entry that is divided by its root then fails the test.</summary>
    private const double LeastPivot = 1e-200;

    /// <summary>A matrix with a smaller share of entries than one in so many is eliminated as a sparse one.</summary>
    private const int PlacesPerSparseEntry = 16;

    /// <summary>
    /// Whether a symmetric matrix is finite, and not definite even with its diagonal raised by rounding.
    /// </summary>
    public static bool IsDisproved((int Row, int Column, double Value)[] entries, int size)
    {
        if (!Array.TrueForAll(entries, entry => double.IsFinite(entry.Value)))
            return false;
        if (IsDiagonal(entries))
            return Array.Exists(entries, entry => entry.Value < 0);
        if ((long)PlacesPerSparseEntry * entries.Length < (long)size * size)
            return !SparseOf(entries, size).IsSemidefinite(1);
        return !Cholesky.TryFactor(DenseOf(entries, size)!, new double[size][], LeastPivot, relativeShift: Rounding);
    }

    /// <summary>The matrix row by row; null if it is diagonal.</summary>
    public static double[]? DenseOf((int Row, int Column, double Value)[] entries, int size)
    {
        if (IsDiagonal(entries))
            return null;
        var matrix = new double[size * size];
        foreach (var (row, column, value) in entries)
            matrix[(row * size) + column] += value;
        return matrix;
    }

    private static bool IsDiagonal((int Row, int Column, double Value)[] entries) =>
        Array.TrueForAll(entries, entry => entry.Row == entry.Column);

    private static SymmetricMatrix SparseOf((int Row, int Column, double Value)[] entries, int size)
    {
        var matrix = new SymmetricMatrix();
        for (var j = 0; j < size; j++)
            matrix.Extend();
        foreach (var (row, column, value) in entries)
            matrix.Add(row, column, new Coefficient(row == column ? value * (1 + Rounding) : value));
        return matrix;
    }
}
