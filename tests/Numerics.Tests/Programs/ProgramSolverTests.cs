using CompositeOpt.Numerics.Algebra;
using CompositeOpt.Numerics.Linear;
using CompositeOpt.Numerics.Programs;
using CompositeOpt.Numerics.Quadratic;
using CompositeOpt.Numerics.Tests.Quadratic;

namespace CompositeOpt.Numerics.Tests.Programs;

public sealed class ProgramSolverTests
{
    private const double None = double.PositiveInfinity;

    [Theory]
    [InlineData(5, 300)]
    [InlineData(40, 100)]
    [InlineData(1000, 3)]
    public Task Degenerate_linear_programs_are_certified(int n, int count) => Property.ForSeeds(count, seed =>
    {
        var planted = new PlantedPrograms(seed, n, isLinear: true);
        var program = LinearPart(planted.Program);

        var solution = ProgramSolver.Solve(program, null, default);

        Certificate.AssertHolds(program, null, solution);
        Assert.Equal(program.Cost.Dot(planted.Solution), solution.Objective, 1e-8 * Size(planted));
    });

    [Theory]
    [InlineData(5, 300)]
    [InlineData(40, 100)]
    public Task Degenerate_quadratic_programs_are_certified(int n, int count) => Property.ForSeeds(count, seed =>
    {
        var planted = new PlantedPrograms(seed, n).Program;
        var (program, hessian) = (LinearPart(planted), Diagonal(planted.Diagonal));

        Certificate.AssertHolds(program, hessian, ProgramSolver.Solve(program, hessian, default));
    });

    // Among so many, some free columns have no force but the rounding of their neighbours'.
    [Fact]
    public Task Large_degenerate_quadratic_programs_are_solved_to_rounding() => Property.ForSeeds(3, seed =>
    {
        var planted = new PlantedPrograms(seed, 1000).Program;
        var (program, hessian) = (LinearPart(planted), Diagonal(planted.Diagonal));

        var solution = ProgramSolver.Solve(program, hessian, default);

        Certificate.AssertHolds(program, hessian, solution, leastSize: program.Cost.Largest());
    });

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public Task A_contradiction_is_found(bool isLinear) => Property.ForSeeds(60, seed =>
    {
        var infeasible = new PlantedPrograms(seed, 40, isLinear).Infeasible();
        var hessian = isLinear ? null : Diagonal(infeasible.Diagonal);

        Assert.Equal(LinearStatus.Infeasible, ProgramSolver.Solve(LinearPart(infeasible), hessian, default).Status);
    });

    [Theory]
    [InlineData(1e-6)]
    [InlineData(1)]
    [InlineData(1e6)]
    public void Both_methods_find_the_same_least_tail_and_leave_assets_at_exactly_zero(double unit)
    {
        var program = LeastTail(assets: 60, scenarios: 150, unit);
        var scaled = new ScaledProgram(program, null);

        var attempt = Interior(scaled);
        var interior = scaled.Solution(attempt.Candidate!.Point);
        var simplex = scaled.Solution(new SimplexAttempt(program, scaled).Run(None, default).Candidate!.Point);

        Certificate.AssertHolds(program, null, interior);
        Certificate.AssertHolds(program, null, simplex);
        Assert.InRange(attempt.Iterations, 1, 25);
        Assert.Contains(0, interior.Point[..60]);
        Assert.Equal(simplex.Point.Select(Math.Sign), interior.Point.Select(Math.Sign));
    }

    [Fact]
    public Task The_interior_point_takes_any_units() => Property.ForSeeds(20, seed =>
    {
        var planted = new PlantedPrograms(seed, 40, isLinear: true).Program;
        var program = LinearPart(new Rescaling(planted, seed).Program);

        var attempt = Interior(new ScaledProgram(program, null));

        Assert.Equal(LinearStatus.Optimal, attempt.Status);
        Assert.InRange(attempt.Iterations, 0, 30);
    });

    [Fact]
    public void A_dense_singular_Hessian_on_some_columns_is_taken()
    {
        var program = LeastTail(assets: 50, scenarios: 80, unit: 1);
        var pairs = Enumerable.Range(0, 50 * 50).Select(k => Math.DivRem(k, 50));
        var entries = pairs.Select(pair => (pair.Quotient, pair.Remainder, Math.Cos(pair.Quotient - pair.Remainder)));
        var hessian = SparseMatrix.Of(program.Cost.Length, program.Cost.Length, [.. entries]);

        Certificate.AssertHolds(program, hessian, ProgramSolver.Solve(program, hessian, default));
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void The_interior_point_finds_a_ray_in_a_few_iterations(bool isLinear)
    {
        // With short sales and fewer scenarios than assets, some portfolio gains in all of them.
        var bounded = LeastTail(assets: 40, scenarios: 20, unit: 1);
        var program = bounded with { Lower = [.. bounded.Lower.Select((lower, j) => j < 40 ? -None : lower)] };
        var hessian = Diagonal([.. program.Cost.Select((_, j) => j < 5 ? 1.0 : 0)]);

        var attempt = Interior(new ScaledProgram(program, isLinear ? null : hessian));

        Assert.Equal(LinearStatus.Unbounded, attempt.Status);
        Assert.InRange(attempt.Iterations, 0, 20);
    }

    // Each variable is at most, or at least, ten times the last, so the solution dwarfs the data.
    [Theory]
    [InlineData(8, 1)]
    [InlineData(8, -1)]
    [InlineData(12, 1)]
    [InlineData(12, -1)]
    public void A_distant_solution_is_not_taken_for_a_ray(int n, int sense)
    {
        var chain = Enumerable.Range(0, n).Select(j => (j, j, 1.0 * sense))
            .Concat(Enumerable.Range(1, n - 1).Select(j => (j, j - 1, -10.0 * sense)));
        var matrix = SparseMatrix.Of(n, n, [.. chain]);
        double[] cost = [.. new double[n - 1], sense], sides = [sense, .. new double[n - 1]];
        var open = SlopeArithmetic.Filled(n, None);

        var solution = ProgramSolver.Solve(new(cost, new double[n], open, matrix, sides, open), null, default);

        Assert.Equal(LinearStatus.Optimal, solution.Status);
        Assert.Equal(sense, solution.Objective / Math.Pow(10, n - 1), 1e-9);
    }

    [Fact]
    public void Programs_with_no_rows_or_no_free_columns_are_solved()
    {
        var noRows = new LinearProgram([1, -1], [2, 0], [5, 3], SparseMatrix.Of(0, 2, []), [], []);
        var allFixed = new LinearProgram([3], [2], [2], SparseMatrix.Of(1, 1, [(0, 0, 1.0)]), [1], [4]);
        LinearSolution Solve(LinearProgram program) => ProgramSolver.Solve(program, null, default);

        Assert.Equal([2, 3], Solve(noRows).Point);
        Assert.Equal([2, 0.5], ProgramSolver.Solve(noRows, Diagonal([2, 2]), default).Point);
        Assert.Equal(6, Solve(allFixed).Objective);
        Assert.Equal(LinearStatus.Infeasible, Solve(allFixed with { RowLower = [3] }).Status);
        Assert.Equal(LinearStatus.Infeasible, Solve(noRows with { Lower = [6, 0] }).Status);
        Assert.Equal(LinearStatus.Unbounded, Solve(noRows with { Upper = [5, None] }).Status);
    }

    [Fact]
    public void The_simplex_method_stops_when_its_work_is_spent()
    {
        var program = LeastTail(assets: 60, scenarios: 150, unit: 1);
        var simplex = new SimplexAttempt(program, new ScaledProgram(program, null));

        Assert.Equal(LinearStatus.Failed, simplex.Run(work: 1e5, default).Status);
    }

    [Fact]
    public void A_cancelled_solve_throws() => Assert.Throws<OperationCanceledException>(
        () => ProgramSolver.Solve(LeastTail(10, 20, 1), null, new CancellationToken(canceled: true)));

    private static Attempt Interior(ScaledProgram program) =>
        new InteriorPoint(program, InteriorPoint.Order(program, default), default).Run();

    private static double Size(PlantedPrograms planted) =>
        planted.Program.Cost.Largest() * (planted.Solution.Sum(Math.Abs) + 1);

    private static SparseMatrix Diagonal(double[] entries) =>
        SparseMatrix.Of(entries.Length, entries.Length, [.. entries.Select((entry, j) => (j, j, entry))]);

    private static LinearProgram LinearPart(QuadraticProgram program)
    {
        var rows = program.Rows;
        var entries = rows.SelectMany((row, i) => row.Slope.Indices.Zip(row.Slope.Values, (j, value) => (i, j, value)));
        var matrix = SparseMatrix.Of(rows.Count, program.Cost.Length, [.. entries]);
        double[] lower = [.. rows.Select(row => row.Lower)], upper = [.. rows.Select(row => row.Upper)];
        return new LinearProgram(program.Cost, program.Lower, program.Upper, matrix, lower, upper);
    }

    /// <summary>The least mean of the worst third of the losses, over weights, a free threshold and excesses.</summary>
    private static LinearProgram LeastTail(int assets, int scenarios, double unit)
    {
        var random = new Random(1);
        List<(int, int, double)> entries = [.. Enumerable.Range(0, assets).Select(j => (scenarios, j, 1.0))];
        for (var i = 0; i < scenarios; i++)
        {
            entries.AddRange(Enumerable.Range(0, assets).Select(j => (i, j, unit * (random.NextDouble() - 0.45))));
            entries.AddRange([(i, assets, 1), (i, assets + 1 + i, 1)]);
        }

        var n = assets + 1 + scenarios;
        return new LinearProgram(
            Cost: [.. new double[assets], 1, .. SlopeArithmetic.Filled(scenarios, 3.0 / scenarios)],
            Lower: [.. new double[assets], -None, .. new double[scenarios]],
            Upper: SlopeArithmetic.Filled(n, None),
            Matrix: SparseMatrix.Of(scenarios + 1, n, entries),
            RowLower: [.. new double[scenarios], 1],
            RowUpper: [.. SlopeArithmetic.Filled(scenarios, None), 1]);
    }
}
