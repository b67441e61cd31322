using CompositeOpt.Numerics.Algebra;
using CompositeOpt.Numerics.Quadratic;

namespace CompositeOpt.Numerics.Tests.Quadratic;

public sealed class QuadraticSolverTests
{
    private const double None = double.PositiveInfinity;

    [Fact]
    public Task Degenerate_and_badly_scaled_masters_meet_the_KKT_conditions() =>
        Property.ForSeeds(3000, seed => AssertOptimal(new RandomMasters(seed).Small(), 1e-10));

    [Fact]
    public Task Masters_with_many_terms_meet_the_KKT_conditions() =>
        Property.ForSeeds(10, seed => AssertOptimal(new RandomMasters(seed).Make(40, 50, 8, 40), 1e-10));

    [Fact]
    public Task Large_sparse_masters_meet_the_KKT_conditions() =>
        Property.ForSeeds(8, seed => AssertOptimal(new RandomMasters(seed).Make(300, 300, 3, 3), 1e-7, interior: true));

    [Fact]
    public Task Masters_meet_the_KKT_conditions_in_any_units() => Property.ForSeeds(1000, seed =>
        AssertOptimalRescaled(new RandomMasters(seed).Small(), seed, 1e-10, interior: false));

    [Fact]
    public Task Large_masters_meet_the_KKT_conditions_in_any_units() => Property.ForSeeds(8, seed =>
        AssertOptimalRescaled(new RandomMasters(seed).Make(300, 300, 3, 3), seed, 1e-7, interior: true));

    // Either method takes seconds over these dense rows, so the token is cancelled in the middle of the work.
    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void A_solve_under_way_can_be_cancelled(bool byActiveSet)
    {
        var program = new RandomMasters(1).Make(1200, 1200, 1, 1000);
        using var source = new CancellationTokenSource();
        var canceller = new Thread(() =>
        {
            Thread.Sleep(20);
            source.Cancel();
        });
        canceller.Start();

        Assert.Throws<OperationCanceledException>(() =>
            byActiveSet ? DualActiveSet.Solve(program, source.Token) : QuadraticSolver.Solve(program, source.Token));
        canceller.Join();
    }

    [Fact]
    public Task The_two_methods_agree_on_a_sparse_master_with_long_rows() => Property.ForSeeds(5, seed =>
    {
        const int N = 120;
        var random = new Random(seed);
        double[] Draw(int count) => [.. Enumerable.Range(0, count).Select(_ => random.NextDouble() - 0.5)];
        QuadraticRow Cut(int i) => new(new([i, i + 1], Draw(2)), new([i], [-1]), -None, random.NextDouble());
        var cuts = Enumerable.Range(0, 2 * N - 2).Select(k => Cut(k / 2));
        var longCuts = Enumerable.Range(0, 3)
            .Select(_ => new QuadraticRow(SparseVector.Of(Draw(N)), new([N - 1], [-1]), -None, 0));
        var ones = Enumerable.Repeat(1.0, N).ToArray();
        var program = new QuadraticProgram
        {
            Diagonal = [.. ones.Select(_ => 0.01)],
            Cost = Draw(N),
            EpigraphCost = ones,
            Lower = [.. ones.Select(_ => -2.0)],
            Upper = [.. ones.Select(_ => None)],
            Rows = [.. cuts, .. longCuts, new QuadraticRow(SparseVector.Of(ones), SparseVector.Empty, 1, 1)],
        };

        var interior = new SparseMaster(program, default).SolveInterior();
        var exact = DualActiveSet.Solve(program)!;
        Assert.Equal(QuadraticStatus.Solved, interior.Status);
        Assert.All(exact.Step.Zip(interior.Step), pair => Assert.Equal(pair.First, pair.Second, 1e-7));
        Assert.Equal(exact.RowMultipliers.Select(Math.Sign), interior.RowMultipliers.Select(Math.Sign));
    });

    [Fact]
    public Task A_large_projection_is_proved_infeasible() => Property.ForSeeds(3, seed =>
    {
        var program = Contradicted(
            new RandomMasters(seed).Make(250, 0, 0, 3) with { Diagonal = [.. Enumerable.Repeat(1.0, 250)] });
        var solution = QuadraticSolver.Solve(program);
        Assert.Equal(QuadraticStatus.Infeasible, solution.Status);
        Assert.True(Optimality.ProvesInfeasibility(program, solution));
    });

    [Fact]
    public Task A_row_that_contradicts_two_others_is_proved_infeasible() => Property.ForSeeds(500, seed =>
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

    private static void AssertOptimal(QuadraticProgram program, double tolerance, bool interior = false) =>
        AssertOptimal(program, QuadraticSolver.Solve(program), tolerance, interior);

    private static void AssertOptimalRescaled(QuadraticProgram program, int seed, double tolerance, bool interior)
    {
        var rescaling = new Rescaling(program, seed);
        AssertOptimal(program, rescaling.Restore(QuadraticSolver.Solve(rescaling.Program)), tolerance, interior);
    }

    private static void AssertOptimal(
        QuadraticProgram program, QuadraticSolution solution, double tolerance, bool interior)
    {
        Assert.Equal(QuadraticStatus.Solved, solution.Status);
        var (stationarity, feasibility, complementarity) = Optimality.Errors(program, solution, interior);
        Assert.InRange(stationarity, 0, tolerance);
        Assert.InRange(feasibility, 0, tolerance);
        Assert.InRange(complementarity, 0, tolerance);
    }

    private static QuadraticProgram Contradicted(QuadraticProgram program)
    {
        var n = program.Cost.Length;
        double[] first = [.. Enumerable.Range(1, n).Select(j => Math.Sin(j))];
        double[] second = [.. first.Select(Math.Exp)];
        QuadraticRow AtMost(IEnumerable<double> slope, double upper) =>
            new(SparseVector.Of([.. slope]), SparseVector.Empty, -None, upper);
        var negatedSum = first.Zip(second, (a, b) => -a - b);
        return program with { Rows = [.. program.Rows, AtMost(first, 1), AtMost(second, 2), AtMost(negatedSum, -4)] };
    }

    private static QuadraticRow Row(double slope, double epigraph, double lower, double upper) =>
        new(SparseVector.Of([slope]), SparseVector.Of([epigraph]), lower, upper);

    private static QuadraticProgram Line(double diagonal, double[] epigraphCost, params QuadraticRow[] rows) => new()
    {
        Diagonal = [diagonal],
        Cost = [0],
        EpigraphCost = epigraphCost,
        Lower = [-None],
        Upper = [None],
        Rows = rows,
    };
}
