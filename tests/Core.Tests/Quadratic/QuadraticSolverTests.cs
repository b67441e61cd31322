using CompositeOpt.Core.Quadratic;

namespace CompositeOpt.Core.Tests.Quadratic;

public sealed class QuadraticSolverTests
{
    private const double None = double.PositiveInfinity;

    [Fact]
    public void Degenerate_and_badly_scaled_masters_meet_the_KKT_conditions() =>
        Seeds.ForEach(3000, seed => AssertOptimal(new RandomMasters(seed).Small(), 1e-10));

    [Fact]
    public void Masters_with_many_terms_meet_the_KKT_conditions() =>
        Seeds.ForEach(10, seed => AssertOptimal(new RandomMasters(seed).Make(40, 50, 8, 40), 1e-10));

    [Fact]
    public void A_row_that_contradicts_two_others_is_proved_infeasible() => Seeds.ForEach(500, seed =>
    {
        var program = Contradicted(new RandomMasters(seed).Small());
        var solution = QuadraticSolver.Solve(program);
        Assert.Equal(QuadraticStatus.Infeasible, solution.Status);
        Assert.True(Optimality.ProvesInfeasibility(program, solution));
    });

    [Theory]
    [InlineData(1e-9)]
    [InlineData(1)]
    [InlineData(1e9)]
    public void A_tiny_decrease_at_a_kink_is_resolved(double diagonal)
    {
        // The cuts −d and d − 2e-12 cross at d = 1e-12, where the model is −1e-12.
        var solution = QuadraticSolver.Solve(Line(diagonal, [1], Row(-1, -1, -None, 0), Row(1, -1, -None, 2e-12)));
        Assert.Equal(1e-12, solution.Step[0], 1e-24);
        Assert.Equal(-1e-12, solution.Epigraph[0], 1e-24);
        Assert.Equal(0.5 + 0.5e-12 * diagonal, solution.RowMultipliers[0], 1e-15);
    }

    [Fact]
    public void A_large_penalty_does_not_blur_its_rows_multiplier()
    {
        var solution = QuadraticSolver.Solve(Line(0.1, [1e9], Row(-1, -1, -None, -1e-3), Row(0, 1, 0, None)));
        Assert.Equal(1e-3, solution.Step[0], 1e-18);
        Assert.Equal(1e-4, solution.RowMultipliers[0], 1e-19);
    }

    [Fact]
    public void Equalities_that_differ_only_by_rounding_agree()
    {
        var solution = QuadraticSolver.Solve(Line(1, [], Row(1, 0, 1e-16, 1e-16), Row(3, 0, -1e-16, -1e-16)));
        Assert.Equal(QuadraticStatus.Solved, solution.Status);
        Assert.Equal(0, solution.Step[0], 1e-15);
    }

    private static void AssertOptimal(QuadraticProgram program, double tolerance)
    {
        var solution = QuadraticSolver.Solve(program);
        Assert.Equal(QuadraticStatus.Solved, solution.Status);
        var (stationarity, feasibility, complementarity) = Optimality.Errors(program, solution);
        Assert.InRange(stationarity, 0, tolerance);
        Assert.InRange(feasibility, 0, tolerance);
        Assert.InRange(complementarity, 0, tolerance);
    }

    private static QuadraticProgram Contradicted(QuadraticProgram program)
    {
        var n = program.Cost.Length;
        double[] first = [.. Enumerable.Range(1, n).Select(j => Math.Sin(j))], second = [.. first.Select(Math.Exp)];
        QuadraticRow AtMost(IEnumerable<double> slope, double upper) => new(SparseVector.Of([.. slope]), SparseVector.Empty, -None, upper);
        return program with
        {
            Rows = [.. program.Rows, AtMost(first, 1), AtMost(second, 2), AtMost(first.Zip(second, (a, b) => -a - b), -4)],
        };
    }

    private static QuadraticRow Row(double slope, double epigraph, double lower, double upper) =>
        new(SparseVector.Of([slope]), SparseVector.Of([epigraph]), lower, upper);

    private static QuadraticProgram Line(double diagonal, double[] epigraphCost, params QuadraticRow[] rows) =>
        new() { Diagonal = [diagonal], Cost = [0], EpigraphCost = epigraphCost, Lower = [-None], Upper = [None], Rows = rows };
}
