using CompositeOpt.Numerics.Algebra;
using CompositeOpt.Numerics.Quadratic;

namespace CompositeOpt.Numerics.Tests.Quadratic;

public sealed class SparseMasterTests
{
    private const double None = double.PositiveInfinity;

    // The long rows of the smaller sizes fill the factor, and those of the larger go into the product form.
    [Theory]
    [InlineData(50, true)]
    [InlineData(51, true)]
    [InlineData(300, true)]
    [InlineData(50, false)]
    [InlineData(300, false)]
    public Task Each_method_finds_what_dense_factors_find(int n, bool isLowRank) => Property.ForSeeds(3, seed =>
    {
        var program = Budgeted(new Random(seed), n, isLowRank);
        var exact = DualActiveSet.Solve(program with { Curvature = Hessian.OfDense(program.Curvature!.ToDense()) })!;
        var master = new SparseMaster(program, default);

        foreach (var solution in (QuadraticSolution?[])[master.Guess(), master.SolveInterior()])
        {
            Assert.Equal(QuadraticStatus.Solved, solution?.Status);
            Assert.All(exact.Step.Zip(solution!.Step), pair => Assert.Equal(pair.First, pair.Second, 1e-7));
        }
    });

    // A dense matrix of this size would take 20 GB.
    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void A_wide_Hessian_is_never_made_dense(bool isLowRank)
    {
        var program = Budgeted(new Random(1), 50_000, isLowRank);

        var solution = QuadraticSolver.Solve(program);

        Assert.Equal(QuadraticStatus.Solved, solution.Status);
        double[] force = [.. program.Cost.Zip(solution.BoundMultipliers, (cost, bound) => cost + bound)];
        program.AddHessianProduct(force, solution.Step);
        program.Rows[0].Slope.AddTo(force, solution.RowMultipliers[0]);
        Assert.InRange(force.Largest(), 0, 1e-9);
        Assert.Equal(1, solution.Step.Sum(), 1e-7);
    }

    // Without a cost the step may be 0 and the forces too, and then no error has a scale.
    [Fact]
    public void A_guess_that_is_accepted_meets_the_KKT_conditions()
    {
        var programs = Enumerable.Range(0, 2000).Select(seed => new RandomMasters(seed).Small());
        var accepted = 0;
        foreach (var program in programs.Where(program => program.Cost.Largest() > 0))
        {
            if (new SparseMaster(program, default).Guess() is not { } solution)
                continue;
            var (stationarity, feasibility, complementarity) = Optimality.Errors(program, solution);
            Assert.InRange(Math.Max(stationarity, Math.Max(feasibility, complementarity)), 0, 1e-9);
            accepted++;
        }

        Assert.InRange(accepted, 200, 2000);
    }

    /// <summary>A step that sums to 1, within bounds of which some are active.</summary>
    private static QuadraticProgram Budgeted(Random random, int n, bool isLowRank)
    {
        double[] Draw() => [.. Enumerable.Range(0, n).Select(_ => random.NextDouble() - 0.5)];
        var chain = Enumerable.Range(0, n).SelectMany(j => new[] { (j - 1, j, -1.0), (j, j, 2.5), (j + 1, j, -1.0) });
        var sparse = SparseMatrix.Of(n, n, [.. chain.Where(entry => entry.Item1 >= 0 && entry.Item1 < n)]);

        // As in BFGS, a direction's curvature is taken away, and another's is added.
        var (removed, added) = (Draw(), Draw());
        var lowRank = Hessian.OfLowRank(n, 1, [removed, added], [-0.99 / removed.Dot(removed), 1]);
        return new QuadraticProgram
        {
            Diagonal = SlopeArithmetic.Filled(n, 1e-3),
            Curvature = isLowRank ? lowRank : Hessian.OfSparse(sparse),
            Cost = Draw(),
            EpigraphCost = [],
            Lower = SlopeArithmetic.Filled(n, -0.1),
            Upper = SlopeArithmetic.Filled(n, None),
            Rows = [new QuadraticRow(SparseVector.Of(SlopeArithmetic.Filled(n, 1)), SparseVector.Empty, 1, 1)],
        };
    }
}
