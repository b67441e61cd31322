using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using CompositeOpt.Numerics.Algebra;

namespace CompositeOpt.Modeling.Scenarios.Sampling;

/// <summary>
/// A Gaussian copula: the normal scores of some random inputs are correlated, and each keeps its own distribution.
/// </summary>
/// <param name="columns">The names of those inputs. The model need not use them all.</param>
/// <param name="matrix">
/// The correlations of their normal scores, row by row, to which there is no <see cref="Objection"/>.
/// </param>
internal sealed class Correlation(IReadOnlyList<string> columns, double[] matrix)
{
    /// <summary>The work of a draw grows with the square of the number of correlated inputs.</summary>
    public const int MostColumns = 1000;

    // An entry, or the variance that is left of an input, may be off by this much: enough for a matrix that another
    // program has computed and printed, and too little to show in a sample.
    private const double Rounding = 1e-10;

    private readonly double[][] factor = Factor(matrix, columns.Count, out _);

    public IReadOnlyList<string> Columns => columns;

    public IReadOnlyList<double> Matrix { get; } = matrix;

    /// <summary>Why this is not a correlation matrix; null if it is one.</summary>
    public static string? Objection(IReadOnlyList<string> columns, double[] matrix)
    {
        var n = columns.Count;
        for (var k = 0; k < n * n; k++)
        {
            var (i, j) = Math.DivRem(k, n);
            var (first, second) = (columns[i], columns[j]);
            if (i == j && !(Math.Abs(matrix[k] - 1) <= Rounding))
                return $"the correlation of {first} with itself must be 1";
            if (i != j && !(Math.Abs(matrix[k]) <= 1))
                return $"the correlation of {first} with {second} must be from -1 to 1";
            if (Math.Abs(matrix[k] - matrix[(j * n) + i]) > Rounding)
                return $"the correlation matrix must be symmetric, but its two entries for {first} and {second} differ";
        }

        Factor(matrix, n, out var failed);
        const string Cause = "the matrix is not positive semidefinite";
        return failed < 0 ? null : $"the correlations of {columns[failed]} contradict those before it: {Cause}";
    }

    /// <summary>The row of an input; −1 if it is not correlated.</summary>
    public int RowOf(string column) =>
        Enumerable.Range(0, columns.Count).FirstOrDefault(row => columns[row] == column, -1);

    /// <summary>The weight of each independent score, up to its own, in the score of an input.</summary>
    public IReadOnlyList<double> Loadings(int row) => factor[row];

    /// <summary>
    /// Makes one input's scores from independent ones, of which there is a run as long as the result for each input.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Mix(int row, ReadOnlySpan<double> independent, Span<double> result)
    {
        result.Clear();
        var sums = MemoryMarshal.Cast<double, Vector<double>>(result);
        for (var k = 0; k <= row; k++)
        {
            var scores = MemoryMarshal.Cast<double, Vector<double>>(independent[(k * result.Length)..]);
            var weight = factor[row][k];
            for (var i = 0; i < sums.Length; i++)
                sums[i] += weight * scores[i];
        }
    }

    /// <summary>The Cholesky factor, in which a pivot of 0 marks an input that those before it determine.</summary>
    private static double[][] Factor(double[] matrix, int n, out int failedRow)
    {
        var lower = new double[n][];
        for (var i = 0; i < n; i++)
        {
            lower[i] = new double[i + 1];
            var variance = Cholesky.EliminateRow(matrix, lower, i, Summation.InOrder);
            if (variance < -Rounding || ContradictsDeterminedInput(matrix, lower, i))
            {
                failedRow = i;
                return lower;
            }

            lower[i][i] = variance > Rounding ? Math.Sqrt(variance) : 0;
        }

        failedRow = -1;
        return lower;
    }

    /// <summary>An input that others determine has no freedom left in its correlation with a later one.</summary>
    private static bool ContradictsDeterminedInput(double[] matrix, double[][] lower, int i)
    {
        for (var j = 0; j < i; j++)
        {
            var stated = matrix[(i * lower.Length) + j];
            if (lower[j][j] == 0 && Math.Abs(stated - Dense.Dot(lower[j], lower[i])) > Math.Sqrt(Rounding))
                return true;
        }

        return false;
    }
}
