using CompositeOpt.Modeling.Convexity;

namespace CompositeOpt.Modeling.Tests.Convexity;

public sealed class SymmetricMatrixTests
{
    // Rows of up to 48 entries beside the diagonal are eliminated one by one, and longer ones in a dense block.
    [Theory]
    [InlineData(2)]
    [InlineData(7)]
    [InlineData(49)]
    [InlineData(50)]
    [InlineData(120)]
    public Task A_singular_matrix_passes_and_one_just_below_fails_in_any_units(int n) => Property.ForSeeds(10, seed =>
    {
        var random = new Random(seed);
        var units = Draw(n, () => Math.Pow(10, random.Next(-9, 10)));
        double[][] squares = [.. Enumerable.Range(0, random.Next(1, n)).Select(_ => Draw(n, random.NextDouble))];
        foreach (var sign in new[] { 1, -1 })
        {
            var matrix = OfSize(n);
            for (var k = 0; k < n * n; k++)
            {
                var (i, j) = Math.DivRem(k, n);
                matrix.Add(i, j, new(sign * units[i] * units[j] * squares.Sum(square => square[i] * square[j])));
            }

            Assert.True(matrix.IsSemidefinite(sign));
            Assert.False(matrix.IsSemidefinite(-sign));
            for (var i = 0; i < n; i++)
                matrix.Add(i, i, new(-1e-11 * sign * units[i] * units[i] * squares.Sum(s => s[i] * s[i])));
            Assert.False(matrix.IsSemidefinite(sign));
        }
    });

    [Theory]
    [InlineData(1, 50_000)]
    [InlineData(70, 70)]
    public void The_Laplacian_of_a_large_grid_passes_until_one_entry_is_lowered(int height, int width)
    {
        var matrix = OfSize(height * width);
        for (var i = 0; i < height * width; i++)
        {
            if (i % width > 0)
                AddSquaredDifference(matrix, i, i - 1);
            if (i >= width)
                AddSquaredDifference(matrix, i, i - width);
        }

        Assert.True(matrix.IsSemidefinite(1));
        matrix.Add(0, 0, new(-1e-6));
        Assert.False(matrix.IsSemidefinite(1));
    }

    // A band is quick to factor, and its rows are too long for the sparse elimination.
    [Theory]
    [InlineData(5000, 1, true)]
    [InlineData(5001, 1, false)]
    [InlineData(2600, 2, true)]
    public void Only_a_dense_block_of_over_5000_rows_is_left_unproved(int size, int blocks, bool isProved)
    {
        var matrix = OfSize(size * blocks);
        for (var i = 0; i < size * blocks; i++)
        {
            for (var back = 1; back <= Math.Min(50, i % size); back++)
                AddSquaredDifference(matrix, i, i - back);
        }

        Assert.Equal(isProved, matrix.IsSemidefinite(1));
    }

    [Fact]
    public void An_entry_that_is_lost_in_cancellation_proves_nothing()
    {
        var matrix = OfSize(1);
        foreach (var term in new[] { 1e20, -3, -1e20, 2 })
            matrix.Add(0, 0, new(term));
        Assert.False(matrix.IsSemidefinite(1));
    }

    private static double[] Draw(int n, Func<double> next) => [.. Enumerable.Range(0, n).Select(_ => next())];

    private static SymmetricMatrix OfSize(int n)
    {
        var matrix = new SymmetricMatrix();
        for (var i = 0; i < n; i++)
            matrix.Extend();
        return matrix;
    }

    private static void AddSquaredDifference(SymmetricMatrix matrix, int i, int j)
    {
        matrix.Add(i, i, new(1));
        matrix.Add(j, j, new(1));
        matrix.Add(i, j, new(-2));
    }
}
