using CompositeOpt.Numerics.Algebra;

namespace CompositeOpt.Evaluation.Recourse;

/// <summary>The test that a quadratic form is convex.</summary>
internal static class Semidefinite
{
    private const double Rounding = 1e-10;

    /// <summary>The pivot of a row of zeros. Any entry that is divided by its root then fails the test.</summary>
    private const double LeastPivot = 1e-200;

    /// <summary>Whether a symmetric matrix, row by row, has a Cholesky factor once its diagonal is raised by rounding.</summary>
    public static bool Is(double[] matrix, int size)
    {
        var factor = new double[matrix.Length];
        for (var i = 0; i < size; i++)
        {
            for (var j = 0; j <= i; j++)
            {
                var left = matrix[(i * size) + j] - Dense.Dot(factor.AsSpan(i * size, j), factor.AsSpan(j * size, j));
                if (j < i)
                    factor[(i * size) + j] = left / factor[(j * size) + j];
                else if (left + (Rounding * Math.Abs(matrix[(i * size) + i])) + LeastPivot is > 0 and var square)
                    factor[(i * size) + i] = Math.Sqrt(square);
                else
                    return false;
            }
        }

        return true;
    }
}
