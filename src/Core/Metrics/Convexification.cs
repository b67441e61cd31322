using System.Runtime.CompilerServices;
using CompositeOpt.Numerics.Algebra;
using MathNet.Numerics.LinearAlgebra;

namespace CompositeOpt.Core.Metrics;

/// <summary>Makes a measured Hessian, stored row by row, fit for a master problem.</summary>
internal static class Convexification
{
    /// <summary>Averages a matrix with its transpose. Says false if they disagree, as differences across a kink do.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static bool TrySymmetrise(double[] matrix, int n)
    {
        double largest = 0, mismatch = 0;
        for (var i = 0; i < n; i++)
        {
            for (var j = 0; j <= i; j++)
            {
                var (below, above) = (matrix[(i * n) + j], matrix[(j * n) + i]);
                if (below == 0 && above == 0)
                    continue;
                var mean = matrix[(i * n) + j] = matrix[(j * n) + i] = (below + above) / 2;
                (largest, mismatch) = (Math.Max(largest, Math.Abs(mean)), Math.Max(mismatch, Math.Abs(below - above)));
            }
        }

        return double.IsFinite(largest) && mismatch <= (0.01 * largest) + 1e-5;
    }

    /// <summary>
    /// A semidefinite matrix above a symmetric one: without negative eigenvalues, or, to stay sparse, with more diagonal.
    /// </summary>
    public static double[] Of(double[] matrix, int n, bool isSparse)
    {
        var largest = matrix.Largest();
        if (largest < 1e-200)
            return new double[n * n];
        var factor = new double[n][];
        var shift = 1e-14 * largest;
        if (!isSparse && !Cholesky.TryFactor(matrix, factor, shift))
            return WithoutNegativePart(matrix, n);

        while (!Cholesky.TryFactor(matrix, factor, shift))
            shift = Math.Max(4 * shift, 1e-8 * largest);
        for (var j = 0; j < n; j++)
            matrix[(j * n) + j] += shift;
        return matrix;
    }

    private static double[] WithoutNegativePart(double[] matrix, int n)
    {
        var spectrum = Matrix<double>.Build.Dense(n, n, matrix).Evd(Symmetricity.Symmetric);
        var positive = new double[n * n];
        for (var k = 0; k < n; k++)
        {
            var (value, vector) = (spectrum.EigenValues[k].Real, spectrum.EigenVectors.Column(k).ToArray());
            for (var i = 0; i < n && value > 0; i++)
                Dense.Add(positive.AsSpan(i * n, n), value * vector[i], vector);
        }

        return positive;
    }
}
