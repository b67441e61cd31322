using CompositeOpt.Numerics.Algebra;

namespace CompositeOpt.Numerics.Tests.Algebra;

public sealed class CholeskyTests
{
    [Theory]
    [InlineData(1, 1)]
    [InlineData(5, 5)]
    [InlineData(50, 50)]
    [InlineData(50, 1)]
    [InlineData(50, 11)]
    public void The_factor_of_a_product_is_the_triangle_that_made_it(int n, int band)
    {
        var planted = Triangle(n, band);
        var lower = new double[n][];

        Assert.True(Cholesky.TryFactor(TimesTranspose(planted), lower, shift: 0));
        for (var i = 0; i < n; i++)
        {
            for (var j = 0; j <= i; j++)
                Assert.Equal(planted[i][j], lower[i][j], 1e-12);
        }
    }

    [Fact]
    public void A_matrix_is_definite_once_the_shift_passes_its_least_eigenvalue()
    {
        // The eigenvalues are 5 and −1.
        double[] matrix = [2, 3, 3, 2];
        var lower = new double[2][];

        Assert.False(Cholesky.TryFactor(matrix, lower, shift: 0.99));
        Assert.True(Cholesky.TryFactor(matrix, lower, shift: 1.01));
        Assert.False(Cholesky.TryFactor(matrix, lower, shift: 0, relativeShift: 0.49));
        Assert.True(Cholesky.TryFactor(matrix, lower, shift: 0, relativeShift: 0.51));
        Assert.False(Cholesky.TryFactor([1, double.NaN, double.NaN, 1], lower, shift: 1));
    }

    [Fact]
    public void A_pivot_of_zero_leaves_its_column_empty()
    {
        double[][] lower = [[1], [1, 0], new double[3]];

        Assert.Equal(0.75, Cholesky.EliminateRow([1, 1, 0.5, 1, 1, 0.5, 0.5, 0.5, 1], lower, 2));
        Assert.Equal([0.5, 0, 0], lower[2]);
    }

    // Correlated samples are made from this factor, and a stored job must draw the same sample on any processor.
    [Theory]
    [InlineData(40)]
    [InlineData(7)]
    public void Summing_in_order_gives_the_bits_of_the_textbook_recurrence(int band)
    {
        const int Size = 40;
        var matrix = TimesTranspose(Triangle(Size, band));
        var lower = new double[Size][];
        for (var i = 0; i < Size; i++)
        {
            lower[i] = new double[i + 1];
            lower[i][i] = Math.Sqrt(Cholesky.EliminateRow(matrix, lower, i, Summation.InOrder));
            for (var j = 0; j <= i; j++)
            {
                var rest = matrix[(i * Size) + j];
                for (var k = 0; k < j; k++)
                    rest -= lower[i][k] * lower[j][k];
                Assert.Equal(j == i ? Math.Sqrt(rest) : rest / lower[j][j], lower[i][j]);
            }
        }
    }

    private static double[][] Triangle(int n, int band)
    {
        var random = new Random(1);
        double Entry(int i, int j) => (j == i ? 3 : 0) + (i - j < band ? random.NextDouble() - 0.5 : 0);
        double[] Row(int i) => [.. Enumerable.Range(0, i + 1).Select(j => Entry(i, j))];
        return [.. Enumerable.Range(0, n).Select(Row)];
    }

    private static double[] TimesTranspose(double[][] lower) =>
        [.. lower.SelectMany(left => lower.Select(right => left.Zip(right, (a, b) => a * b).Sum()))];
}
