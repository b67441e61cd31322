using System.Runtime.CompilerServices;
using CompositeOpt.Numerics.Algebra;
using MathNet.Numerics.LinearAlgebra;

namespace CompositeOpt.Core.Master;

/// <summary>Makes a measured Hessian, stored row by row, fit for a master problem.</summary>
internal static class Convexification
{
    /// <summary>Differences of a smooth gradient are symmetric to this part of the largest, plus this much.</summary>
    private const double RelativeAsymmetry = 0.01, AbsoluteAsymmetry = 1e-5;

    /// <summary>A block whose entries are all below this is 0, as their squares would be.</summary>
    private const double Underflow = 1e-200;

    /// <summary>
    /// As parts of the largest entry: the shift that covers rounding, and the least that covers more.
    /// </summary>
    private const double Rounding = 1e-14, LeastShift = 1e-8;

    /// <summary>The factor from one shift to the next, and so by how much the last may exceed what is needed.</summary>
    private const double ShiftGrowth = 4;

    /// <summary>
    /// Averages a matrix with its transpose. Says false if they disagree, as differences across a kink do.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static bool TrySymmetrise(double[] matrix, int n)
    {
        double largest = 0, mismatch = 0;
        for (var i = 0; i < n; i++)
        {
            for (var j = 0; j <= i; j++)
            {
                var below = matrix[(i * n) + j];
                var above = matrix[(j * n) + i];
                if (below == 0 && above == 0)
                    continue;
                var mean = matrix[(i * n) + j] = matrix[(j * n) + i] = (below + above) / 2;
                largest = Math.Max(largest, Math.Abs(mean));
                mismatch = Math.Max(mismatch, Math.Abs(below - above));
            }
        }

        return double.IsFinite(largest) && mismatch <= (RelativeAsymmetry * largest) + AbsoluteAsymmetry;
    }

    /// <summary>
    /// Raises a symmetric matrix, in place, to a semidefinite one. Each block of variables that it couples is treated
    /// by itself, so that one which bends down steeply does not slow the steps in all the others.
    /// </summary>
    /// <param name="matrix">The matrix.</param>
    /// <param name="n">Its order.</param>
    /// <param name="largestDense">A block up to this order loses its negative part. A larger one stays sparse.</param>
    public static double[] Of(double[] matrix, int n, int largestDense)
    {
        foreach (var block in Blocks(matrix, n))
        {
            var order = block.Count;
            var part = new double[order * order];
            for (var k = 0; k < part.Length; k++)
                part[k] = matrix[(block[k / order] * n) + block[k % order]];
            part = OfBlock(part, order, isDense: order <= largestDense);
            for (var k = 0; k < part.Length; k++)
                matrix[(block[k / order] * n) + block[k % order]] = part[k];
        }

        return matrix;
    }

    /// <summary>
    /// The connected components of the matrix's graph, each in rising order, which keeps a band narrow.
    /// </summary>
    private static IEnumerable<List<int>> Blocks(double[] matrix, int n)
    {
        var isPlaced = new bool[n];
        for (var first = 0; first < n; first++)
        {
            if (isPlaced[first])
                continue;
            List<int> block = [first];
            isPlaced[first] = true;
            for (var k = 0; k < block.Count; k++)
                AddNeighbours(matrix.AsSpan(block[k] * n, n), isPlaced, block);
            block.Sort();
            yield return block;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void AddNeighbours(ReadOnlySpan<double> row, bool[] isPlaced, List<int> block)
    {
        for (var j = 0; j < row.Length; j++)
        {
            if (row[j] == 0 || isPlaced[j])
                continue;
            isPlaced[j] = true;
            block.Add(j);
        }
    }

    private static double[] OfBlock(double[] matrix, int n, bool isDense)
    {
        var largest = matrix.Largest();
        if (largest < Underflow || (n == 1 && matrix[0] < 0))
            return new double[n * n];

        var factor = new double[n][];
        var shift = Rounding * largest;
        while (!Cholesky.TryFactor(matrix, factor, shift))
        {
            if (isDense)
                return WithoutNegativePart(matrix, n);
            shift = Math.Max(ShiftGrowth * shift, LeastShift * largest);
        }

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
            var value = spectrum.EigenValues[k].Real;
            var vector = spectrum.EigenVectors.Column(k).ToArray();
            for (var i = 0; i < n && value > 0; i++)
                Dense.Add(positive.AsSpan(i * n, n), value * vector[i], vector);
        }

        return positive;
    }
}
