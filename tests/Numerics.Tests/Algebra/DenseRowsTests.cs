using CompositeOpt.Numerics.Algebra;

namespace CompositeOpt.Numerics.Tests.Algebra;

public sealed class DenseRowsTests
{
    // The sizes lie on both sides of the shortest row, of a band, of a vector and of a pair of vectors.
    public static TheoryData<int> Sizes => [0, 1, 15, 16, 17, 19, 20, 21, 24, 89, 1001];

    [Theory]
    [MemberData(nameof(Sizes))]
    public void Products_have_the_bits_of_one_row_at_a_time(int size)
    {
        var random = new Random(size);
        var rows = Rows(random, size);
        var x = Draw(random, size);
        var products = new double[size];
        DenseRows.Dot(rows, x, products);
        Assert.Equal(Array.ConvertAll(rows, row => Dense.Dot(x, row)), products);
    }

    [Theory]
    [MemberData(nameof(Sizes))]
    public void A_combination_has_the_bits_of_one_row_at_a_time(int size)
    {
        var random = new Random(size);
        var rows = Rows(random, size);
        var factors = Draw(random, size);
        var expected = Draw(random, size + 1);
        double[] found = [.. expected];
        for (var k = 0; k < size; k++)
            Dense.Add(expected, factors[k], rows[k].AsSpan(0, size));
        DenseRows.Add(found.AsSpan(0, size), factors, rows);
        Assert.Equal(expected, found);
    }

    [Theory]
    [MemberData(nameof(Sizes))]
    public void Back_substitution_has_the_bits_of_one_column_at_a_time(int size)
    {
        var random = new Random(size);
        var columns = Rows(random, size);
        var expected = Draw(random, size + 1);
        double[] found = [.. expected];
        for (var k = size - 1; k >= 0; k--)
        {
            columns[k][k] += size;
            expected[k] /= columns[k][k];
            Dense.Add(expected, -expected[k], columns[k].AsSpan(0, k));
        }

        DenseRows.BackSubstitute(columns, found);
        Assert.Equal(expected, found);
    }

    [Fact]
    public void A_row_that_is_too_short_is_refused_and_not_read_past()
    {
        double[][] rows = [new double[20], new double[20], new double[19], new double[20]];
        Assert.Throws<ArgumentOutOfRangeException>(() => DenseRows.Dot(rows, new double[20], new double[4]));
        Assert.Throws<ArgumentOutOfRangeException>(() => DenseRows.Add(new double[20], new double[4], rows));
    }

    private static double[] Draw(Random random, int count) =>
        [.. Enumerable.Range(0, count).Select(_ => random.NextDouble() - 0.5)];

    /// <summary>As many rows as entries, each a little longer than what is read of it.</summary>
    private static double[][] Rows(Random random, int size) =>
        [.. Enumerable.Range(0, size).Select(_ => Draw(random, size + 2))];
}
