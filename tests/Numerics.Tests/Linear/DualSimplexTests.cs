using CompositeOpt.Numerics.Algebra;
using CompositeOpt.Numerics.Linear;
using CompositeOpt.Numerics.Linear.Native;
using CompositeOpt.Numerics.Linear.Simplex;

namespace CompositeOpt.Numerics.Tests.Linear;

public class DualSimplexTests
{
    private const double Infinity = double.PositiveInfinity;

    [Fact]
    public void Re_solves_agree_with_HiGHS_and_rarely_give_up()
    {
        var verdicts = new List<LinearStatus>();
        for (var seed = 0; seed < 150; seed++)
        {
            var random = new Random(seed);
            var (standard, m, n) = RandomProgram(random);
            var simplex = new DualSimplex(standard);
            var state = simplex.NewState();
            var basis = new Basis([.. Enumerable.Range(n, m)], []);
            for (var round = 0; round < 8; round++)
            {
                for (var i = 0; i < m; i++)
                    simplex.RightSide[i] = random.Next(-3, 4);
                var program = standard.ToLinearProgram();
                var status = simplex.Solve(basis, state);
                var reference = new HighsSolver().Solve(program);
                verdicts.Add(status);
                if (status == LinearStatus.Failed)
                    continue;

                Assert.Equal(reference.Status, status);
                if (status == LinearStatus.Infeasible)
                {
                    var withoutCost = program with { Cost = new double[n] };
                    Assert.Equal(simplex.Objective, DualValue(withoutCost, simplex.Duals[..m]), 1e-7);
                    continue;
                }

                var point = new double[n];
                simplex.GetPoint(point);
                Assert.Equal(reference.Objective, simplex.Objective, 1e-7);
                Assert.Equal(reference.Objective, DualValue(program, simplex.Duals[..m]), 1e-7);
                Assert.Equal(reference.Objective, point.Zip(program.Cost, (y, c) => y * c).Sum(), 1e-7);
                basis = simplex.Basis;
            }
        }

        Assert.InRange(verdicts.Count(status => status == LinearStatus.Failed), 0, verdicts.Count / 100);
        Assert.True(verdicts.Count(status => status == LinearStatus.Optimal) > 300);
        Assert.True(verdicts.Count(status => status == LinearStatus.Infeasible) > 100);
    }

    [Fact]
    public void New_costs_and_bounds_are_solved_from_any_basis_unless_there_is_a_ray()
    {
        var verdicts = new List<LinearStatus>();
        for (var seed = 0; seed < 150; seed++)
        {
            var random = new Random(seed);
            var program = RandomStandardPrograms.Small(random);
            var simplex = new DualSimplex(program);
            var (state, basis) = (simplex.NewState(), RandomStandardPrograms.Slacks(program));
            for (var round = 0; round < 6; round++)
            {
                RandomStandardPrograms.Change(program, random, round);

                var status = simplex.Solve(basis, state);

                verdicts.Add(status);
                var linear = program.ToLinearProgram();
                if (status == LinearStatus.Optimal)
                    Assert.True(IsOptimal(linear, simplex), $"seed {seed}");
                else if (status == LinearStatus.Infeasible)
                    Assert.True(LinearCheck.ProvesInfeasible(linear, simplex.Duals, simplex.Objective), $"seed {seed}");
                else
                    Assert.True(new HighsSolver().Solve(linear.Recession()).Objective < -1e-6, $"seed {seed}");
                basis = status == LinearStatus.Optimal ? simplex.Basis : basis;
            }
        }

        Assert.True(verdicts.Count(status => status == LinearStatus.Optimal) > 200);
        Assert.True(verdicts.Count(status => status == LinearStatus.Infeasible) > 50);
    }

    [Theory]
    [InlineData(3, 12)]
    [InlineData(8, 48)]
    [InlineData(30, 168)]
    public void A_large_sparse_program_is_solved_in_fewer_pivots_than_it_has_variables(int units, int hours)
    {
        var random = new Random(1);
        var program = RandomStandardPrograms.Dispatch(random, units, hours);
        var simplex = new DualSimplex(program);
        var (state, basis) = (simplex.NewState(), RandomStandardPrograms.Slacks(program));
        for (var round = 1; round <= 3; round++)
        {
            RandomStandardPrograms.DrawDemands(program, random, units, hours);

            Assert.Equal(LinearStatus.Optimal, simplex.Solve(basis, state));

            Assert.True(IsOptimal(program.ToLinearProgram(), simplex));
            Assert.InRange(simplex.Pivots, 1, round * (program.ColumnCount + program.RowCount));
            basis = simplex.Basis;
        }
    }

    [Fact]
    public void A_basis_that_is_still_feasible_needs_no_pivot()
    {
        var matrix = SparseMatrix.Of(1, 2, [(0, 0, 1), (0, 1, 1)]);
        var standard = new StandardProgram(matrix, [0, 0, -Infinity], [4, Infinity, 0]);
        var simplex = new DualSimplex(standard);
        var state = simplex.NewState();
        standard.SetCost(0, 1);
        standard.SetCost(1, 3);
        simplex.RightSide[0] = 6;
        simplex.Solve(new Basis([2], []), state);
        var basis = simplex.Basis;
        var pivots = simplex.Pivots;

        simplex.RightSide[0] = 9;

        Assert.Equal(LinearStatus.Optimal, simplex.Solve(basis, state));
        Assert.Equal((19, 3, pivots), (simplex.Objective, simplex.Duals[0], simplex.Pivots));
        Assert.Same(basis, simplex.Basis);
    }

    [Fact]
    public void A_native_basis_is_optimal_as_it_stands()
    {
        ILinearSolver[] solvers = NativeSolvers.HasClp ? [new HighsSolver(), new ClpSolver()] : [new HighsSolver()];
        var compared = 0;
        var trials = solvers.SelectMany(solver => Enumerable.Range(0, 40).Select(seed => (solver, seed)));
        foreach (var (solver, seed) in trials)
        {
            var (standard, _, _) = RandomProgram(new Random(seed));
            var simplex = new DualSimplex(standard);
            Array.Fill(simplex.RightSide, 1);
            if (solver.Solve(standard.ToLinearProgram()) is not { Basis: { } basis } native)
                continue;

            Assert.Equal(native.Objective, DualValue(standard.ToLinearProgram(), native.Duals), 1e-7);
            Assert.Equal(native.Objective, solver.Solve(standard.ToLinearProgram(), basis).Objective, 1e-7);
            Assert.Equal(LinearStatus.Optimal, simplex.Solve(basis, simplex.NewState()));
            Assert.Equal(native.Objective, simplex.Objective, 1e-7);
            compared++;
        }

        Assert.True(compared > 15);
    }

    [Fact]
    public void A_native_solver_counts_its_pivots_and_keeps_to_a_limit()
    {
        var random = new Random(1);
        var standard = RandomStandardPrograms.Dispatch(random, 3, 12);
        RandomStandardPrograms.DrawDemands(standard, random, 3, 12);
        var program = standard.ToLinearProgram();
        List<Func<int, ILinearSolver>> solvers = [limit => new HighsSolver { PivotLimit = limit }];
        if (NativeSolvers.HasClp)
            solvers.Add(limit => new ClpSolver { PivotLimit = limit });

        foreach (var limitedTo in solvers)
        {
            Assert.InRange(limitedTo(1000).Solve(program).Pivots, 12, 1000);
            Assert.Equal(LinearStatus.Failed, limitedTo(5).Solve(program).Status);
        }
    }

    /// <summary>Small whole numbers make it degenerate, and the costs make the slack basis dual feasible.</summary>
    private static (StandardProgram Program, int Rows, int Columns) RandomProgram(Random random)
    {
        var m = random.Next(1, 25);
        var n = m + random.Next(1, 2 * m + 3);
        var entries = Enumerable.Range(0, m * n).Where(_ => random.Next(m + 4) < 4)
            .Select(k => (k % m, k / m, (double)random.Next(-2, 4)));
        (double Lower, double Upper, int Cost) Column() => random.Next(10) switch
        {
            0 => (-Infinity, Infinity, 0),
            1 => (-1, 2, random.Next(-3, 4)),
            2 => (-Infinity, 1, -random.Next(3)),
            3 => (1, 1, random.Next(-3, 4)),
            _ => (0, Infinity, random.Next(4)),
        };
        var columns = Enumerable.Range(0, n).Select(_ => Column()).ToArray();
        var senses = Enumerable.Range(0, m).Select(_ => random.Next(-1, 2)).ToArray();
        var standard = new StandardProgram(SparseMatrix.Of(m, n, [.. entries]),
            [.. columns.Select(c => c.Lower), .. senses.Select(s => s > 0 ? -Infinity : 0)],
            [.. columns.Select(c => c.Upper), .. senses.Select(s => s < 0 ? Infinity : 0)]);
        for (var j = 0; j < n; j++)
            standard.SetCost(j, columns[j].Cost);
        return (standard, m, n);
    }

    private static bool IsOptimal(LinearProgram program, DualSimplex simplex)
    {
        var point = new double[program.Cost.Length];
        simplex.GetPoint(point);
        var hasItsCost = Math.Abs(Dense.Dot(program.Cost, point) - simplex.Objective) < 1e-7;
        return hasItsCost && LinearCheck.IsOptimal(program, point, simplex.Duals);
    }

    /// <summary>The lower bound that any duals prove.</summary>
    private static double DualValue(LinearProgram program, double[] duals)
    {
        static double Least(double rate, double lower, double upper) =>
            Math.Abs(rate) < 1e-9 ? 0 : rate * (rate > 0 ? lower : upper);
        double[] reduced = [.. program.Cost];
        foreach (var (row, column, value) in program.Matrix.Entries())
            reduced[column] -= duals[row] * value;
        return duals.Select((dual, i) => Least(dual, program.RowLower[i], program.RowUpper[i])).Sum()
            + reduced.Select((rate, j) => Least(rate, program.Lower[j], program.Upper[j])).Sum();
    }
}
