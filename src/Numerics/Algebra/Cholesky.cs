using System.Numerics;
using System.Runtime.CompilerServices;

namespace CompositeOpt.Numerics.Algebra;

/// <summary>How the terms of an inner product are added.</summary>
internal enum Summation
{
    /// <summary>In the processor's vector lanes, which is fastest.</summary>
    InLanes,

    /// <summary>One after another, which gives the same bits on every processor.</summary>
    InOrder,
}

/// <summary>
/// The dense factorisation A = LLᵀ, a row at a time. A is symmetric and stored row by row, and L has an array for each
/// row. The caller chooses each pivot, since only it knows what a semidefinite matrix means for its problem.
/// </summary>
internal static class Cholesky
{
    /// <summary>
    /// Writes row <paramref name="i"/> of L to the left of the diagonal, from the rows above, and returns what is left
    /// of A's diagonal entry: the square of the pivot. Below a pivot of 0 the entries are 0.
    /// </summary>
    /// <remarks>The zeros with which a row of A begins are skipped in L too, so a band is cheap.</remarks>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static double EliminateRow(double[] matrix, double[][] lower, int i, Summation summation = Summation.InLanes)
    {
        var entries = matrix.AsSpan(i * lower.Length, i + 1);
        var row = lower[i];
        var first = 0;
        while (first < i && entries[first] == 0)
            first++;

        // Dense.Dot takes two vectors at a time. Skipping whole pairs leaves each term in its lane, and the sum's bits.
        var from = first - (first % (2 * Vector<double>.Count));
        for (var j = first; j < i; j++)
        {
            var above = lower[j];
            var rest = LessProduct(entries[j], row.AsSpan(from, j - from), above.AsSpan(from), summation);
            row[j] = above[j] == 0 ? 0 : rest / above[j];
        }

        return LessProduct(entries[i], row.AsSpan(from, i - from), row.AsSpan(from), summation);
    }

    /// <summary>Factors a matrix with a raised diagonal, and says whether that is positive definite.</summary>
    /// <param name="matrix">A.</param>
    /// <param name="lower">Receives L. It has a place for each row, and may be used again for the same matrix.</param>
    /// <param name="shift">What is added to each diagonal entry.</param>
    /// <param name="relativeShift">The share of its own size that is added to it as well.</param>
    public static bool TryFactor(double[] matrix, double[][] lower, double shift, double relativeShift = 0)
    {
        var n = lower.Length;
        for (var i = 0; i < n; i++)
        {
            lower[i] ??= new double[i + 1];
            var square = EliminateRow(matrix, lower, i) + (relativeShift * Math.Abs(matrix[(i * n) + i])) + shift;
            if (!(square > 0))
                return false;
            lower[i][i] = Math.Sqrt(square);
        }

        return true;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static double LessProduct(double value, ReadOnlySpan<double> x, ReadOnlySpan<double> y, Summation summation)
    {
        if (summation == Summation.InLanes)
            return value - Dense.Dot(x, y);

        for (var k = 0; k < x.Length; k++)
            value -= x[k] * y[k];
        return value;
    }
}
