using CompositeOpt.Numerics.Algebra;
using CompositeOpt.Numerics.Quadratic;

namespace CompositeOpt.Numerics.Tests.Quadratic;

public sealed class FarkasCertificateTests
{
    private const double None = double.PositiveInfinity;

    [Theory]
    [InlineData(None, false)]
    [InlineData(2e15, false)]
    [InlineData(5e14, true)]
    public void A_slight_slope_is_paid_for_over_its_variables_range(double upper, bool isProof)
    {
        var proof = FarkasCertificate.Verify(Slight(2, upper), [1, -1]);

        Assert.Equal(isProof ? [0, 1e-15] : null, proof?.BoundMultipliers);
    }

    [Theory]
    [InlineData(0, 0)]
    [InlineData(-1, 1)]
    [InlineData(1, -0.5)]
    [InlineData(1, double.NaN)]
    public void Other_multiples_prove_nothing(double first, double second) =>
        Assert.Null(FarkasCertificate.Verify(Slight(2, 1), [first, second]));

    [Theory]
    [InlineData(2)]
    [InlineData(201)]
    public void A_feasible_point_that_is_far_away_is_found(int n)
    {
        var solution = QuadraticSolver.Solve(Slight(n, None));

        Assert.Equal(QuadraticStatus.Solved, solution.Status);
        Assert.Equal(1e15, solution.Step[1], 1e6);
    }

    [Theory]
    [InlineData(200, 100)]
    [InlineData(201, 100)]
    [InlineData(201, 3e12)]
    public void A_row_that_fixes_a_variable_is_met_at_any_level(int n, double level)
    {
        var program = Projection(n, new QuadraticRow(new([0], [1]), SparseVector.Empty, level, level));

        var solution = QuadraticSolver.Solve(program with { Lower = new double[n] });

        Assert.Equal(QuadraticStatus.Solved, solution.Status);
        Assert.Equal(level, solution.Step[0], 1e-12 * level);
        Assert.Equal(-level, solution.RowMultipliers[0], 1e-12 * level);
    }

    [Theory]
    [InlineData(200)]
    [InlineData(201)]
    public void A_row_without_entries_is_met_or_refuted_by_its_sides(int n)
    {
        QuadraticStatus StatusAbove(double lower) =>
            QuadraticSolver.Solve(Projection(n, new QuadraticRow(new([0], [0]), SparseVector.Empty, lower, 2))).Status;

        Assert.Equal(QuadraticStatus.Solved, StatusAbove(0));
        Assert.Equal(QuadraticStatus.Infeasible, StatusAbove(1));
    }

    /// <summary>x ≤ 0 and x + 1e-15·y ≥ 1, which y = 1e15 meets if its bound allows.</summary>
    private static QuadraticProgram Slight(int n, double upper)
    {
        var program = Projection(n,
            new QuadraticRow(new([0], [1]), SparseVector.Empty, -None, 0),
            new QuadraticRow(new([0, 1], [1, 1e-15]), SparseVector.Empty, 1, None));
        program.Upper[1] = upper;
        return program;
    }

    private static QuadraticProgram Projection(int n, params QuadraticRow[] rows) => new()
    {
        Diagonal = SlopeArithmetic.Filled(n, 1),
        Cost = new double[n],
        EpigraphCost = [],
        Lower = SlopeArithmetic.Filled(n, -None),
        Upper = SlopeArithmetic.Filled(n, None),
        Rows = rows,
    };
}
