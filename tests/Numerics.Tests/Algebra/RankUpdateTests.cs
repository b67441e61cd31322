using CompositeOpt.Numerics.Algebra;

namespace CompositeOpt.Numerics.Tests.Algebra;

public sealed class RankUpdateTests
{
    // The sizes lie on both sides of a tile, of a band of rows and of a sweep of columns.
    [Theory]
    [InlineData(1, 1, 1)]
    [InlineData(7, 5, 3)]
    [InlineData(16, 6, 256)]
    [InlineData(17, 7, 257)]
    [InlineData(96, 96, 9)]
    [InlineData(205, 97, 20)]
    public void Both_widths_of_vector_give_the_sum_and_leave_the_rest_alone(int height, int width, int rank)
    {
        var random = new Random(height);
        double[] Draw(int count) => [.. Enumerable.Range(0, count).Select(_ => (double)random.Next(-9, 10))];
        var stride = height + 3;
        var (source, weights, before) = (Draw(stride * rank), Draw(rank), Draw(stride * (width + 1)));

        foreach (var isWide in (bool[])[false, true])
        {
            double[] after = [.. before];
            Subtract(new RankUpdate(isWide), after, source, weights, stride, height, width);

            for (var k = 0; k < after.Length; k++)
            {
                var (j, i) = Math.DivRem(k, stride);
                double Term(double weight, int l) => weight * source[l * stride + i] * source[l * stride + j];
                if (i >= height || j >= width)
                    Assert.Equal(before[k], after[k]);
                else if (i >= j)
                    Assert.Equal(before[k] - weights.Select(Term).Sum(), after[k]);
            }
        }
    }

    private static unsafe void Subtract(
        RankUpdate kernel, double[] target, double[] source, double[] weights, int stride, int height, int width)
    {
        fixed (double* c = target, u = source, w = weights)
            kernel.Subtract(new Block(c, stride), new Block(u, stride), w, height, width, weights.Length);
    }
}
