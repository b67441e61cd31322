using CompositeOpt.Evaluation.Kernels;
using CompositeOpt.Modeling.Expressions;

namespace CompositeOpt.Evaluation.Tests.Kernels;

public sealed class InnerProductTests
{
    private const int Rows = 601;

    [Theory]
    [InlineData(InnerProduct.FewestTerms - 1, 0)]
    [InlineData(InnerProduct.FewestTerms, 1)]
    [InlineData(1003, 1)]
    public void A_long_sum_over_columns_is_one_step_with_the_bits_of_the_single_ones(int columns, int products)
    {
        var random = new Random(columns);
        var data = RandomData(random, columns);
        double[] point = [.. Enumerable.Range(0, columns).Select(j => j % 3 == 0 ? 0 : random.NextDouble())];
        var kernel = new Kernel([SumOverColumns(columns)], finiteColumns: columns);
        Assert.Equal(products, kernel.Products.Length);

        var values = new double[Rows];
        kernel.Bind(point).Store(data, values);
        double Expected(int row) => point.Select((x, j) => x * data.Column(j)[row]).Aggregate((a, b) => a + b);
        Assert.Equal(Enumerable.Range(0, Rows).Select(Expected), values);
    }

    [Fact]
    public void A_column_that_may_be_undefined_is_read_even_where_its_factor_is_0()
    {
        const int Columns = 100;
        var data = RandomData(new Random(1), Columns);
        data.Column(Columns - 1)[7] = double.NaN;
        var values = new double[Rows];
        new Kernel([SumOverColumns(Columns)], finiteColumns: Columns - 1).Bind(new double[Columns]).Store(data, values);
        Assert.Equal([7], Enumerable.Range(0, Rows).Where(row => double.IsNaN(values[row])));
    }

    [Theory]
    [InlineData(10, true)]
    [InlineData(300, false)]
    public void A_wide_kernel_is_not_compiled(int columns, bool isFused)
    {
        var kernel = new Kernel([SumOverColumns(columns)]);
        kernel.Fuse();
        Assert.Equal(isFused, kernel.FusedFor(0) is not null);
    }

    private static Node SumOverColumns(int columns)
    {
        var graph = new Graph();
        return graph.Sum(Enumerable.Range(0, columns).Select(j => graph.Column(j) * graph.Leaf(Leaf.Input, j)));
    }

    private static Chunk RandomData(Random random, int columns)
    {
        var data = new Chunk(0, Rows, columns);
        foreach (ref var entry in data.Data)
            entry = random.NextDouble() - 0.5;
        return data;
    }
}
