using CompositeOpt.Numerics.Algebra;
using CompositeOpt.Numerics.Linear;

namespace CompositeOpt.Numerics.Tests.Linear;

public class LinearCheckTests
{
    private const double Infinity = double.PositiveInfinity;

    /// <summary>Minimise y + 3z with y + z ≥ 6, z ≤ 5 as a row, y ≤ 4 as a bound, and both nonnegative.</summary>
    private static readonly LinearProgram Supply = new(
        Cost: [1, 3],
        Lower: [0, 0],
        Upper: [4, Infinity],
        Matrix: SparseMatrix.Of(2, 2, [(0, 0, 1), (0, 1, 1), (1, 1, 1)]),
        RowLower: [6, -Infinity],
        RowUpper: [Infinity, 5]);

    [Theory]
    [InlineData(4, 2, 3, 0, true)]
    [InlineData(4, 2 - 1e-8, 3 + 1e-10, 1e-15, true)]
    [InlineData(4, 1.999, 3, 0, false)]
    [InlineData(4, 2.001, 3, 0, false)]
    [InlineData(4.001, 1.999, 3, 0, false)]
    [InlineData(3, 3, 3, 0, false)]
    [InlineData(4, 2, 3 + 1e-7, 0, false)]
    [InlineData(4, 2, 4, -1, false)]
    [InlineData(4, 2, 2, 1, false)]
    [InlineData(4, double.NaN, 3, 0, false)]
    [InlineData(4, Infinity, 3, 0, false)]
    [InlineData(4, 2, 3, double.NaN, false)]
    public void Only_the_optimum_with_its_duals_passes(double y, double z, double demand, double limit, bool passes) =>
        Assert.Equal(passes, LinearCheck.IsOptimal(Supply, [y, z], [demand, limit]));

    [Fact]
    public void A_slight_cost_is_judged_beside_its_own_terms()
    {
        var slight = new LinearProgram([1e6, -1e-15], [0, 0], [1, 1e15], SparseMatrix.Of(0, 2, []), [], []);

        Assert.False(LinearCheck.IsOptimal(slight, [0, 0], []));
        Assert.True(LinearCheck.IsOptimal(slight, [0, 1e15], []));
    }

    [Theory]
    [InlineData(2048)]
    [InlineData(2049)]
    public void The_last_of_many_rows_is_checked(int rows)
    {
        var matrix = SparseMatrix.Of(rows, 1, [.. Enumerable.Range(0, rows).Select(i => (i, 0, 1.0))]);
        double[] rowUpper = [.. Enumerable.Repeat(2.0, rows - 1), 1];
        var program = new LinearProgram([0], [0], [9], matrix, new double[rows], rowUpper);

        Assert.True(LinearCheck.IsFeasible(program, [1]));
        Assert.False(LinearCheck.IsFeasible(program, [1.5]));
    }

    [Theory]
    [InlineData(10, 4, 1, -1, 1, true)]
    [InlineData(10, 4, 1, -1, 1.1, false)]
    [InlineData(9, 4, 1, -1, 1e-12, false)]
    [InlineData(10, Infinity, 1, -1, 1, false)]
    [InlineData(10, 4, 1, -0.999999, 0.5, false)]
    [InlineData(10, 4, -1, 1, 1, false)]
    [InlineData(10, 4, 0, 0, 0, false)]
    public void A_combination_proves_no_more_than_its_bounds_allow(
        double demand, double upper, double first, double second, double claimed, bool passes)
    {
        var program = Supply with { RowLower = [demand, -Infinity], Upper = [upper, Infinity] };

        Assert.Equal(passes, LinearCheck.ProvesInfeasible(program, [first, second], claimed));
    }

    [Theory]
    [InlineData(1, -1, true)]
    [InlineData(1, -1.000001, false)]
    [InlineData(3, -1, false)]
    [InlineData(-1, 0, false)]
    [InlineData(0, 0, false)]
    [InlineData(1, double.NaN, false)]
    public void A_ray_lowers_the_cost_and_meets_no_row_or_bound(double y, double z, bool passes)
    {
        var open = Supply with { Lower = [0, -Infinity], Upper = [Infinity, Infinity] };

        Assert.Equal(passes, LinearCheck.IsRay(open, [y, z]));
    }
}
