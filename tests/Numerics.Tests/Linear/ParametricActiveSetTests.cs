using CompositeOpt.Numerics.Algebra;
using CompositeOpt.Numerics.Linear;
using CompositeOpt.Numerics.Linear.Native;
using CompositeOpt.Numerics.Linear.Simplex;

namespace CompositeOpt.Numerics.Tests.Linear;

public class ParametricActiveSetTests
{
    [Theory]
    [InlineData(0)]
    [InlineData(2)]
    [InlineData(60)]
    public void Every_program_that_is_not_unbounded_is_settled_whatever_the_rank_of_its_Hessian(int rank)
    {
        var verdicts = new List<LinearStatus>();
        for (var seed = 0; seed < 100; seed++)
        {
            var random = new Random(seed);
            var program = RandomStandardPrograms.Small(random);
            var hessian = SumOfSquares(random, program.ColumnCount, rank);
            var solver = SolverOf(program, hessian);
            var start = solver.ColdStart;
            for (var round = 0; round < 6; round++)
            {
                RandomStandardPrograms.Change(program, random, round);

                var status = solver.Solve(start);

                verdicts.Add(status);
                var linear = program.ToLinearProgram();
                if (status == LinearStatus.Optimal)
                    Assert.True(IsOptimal(linear, hessian, solver), $"seed {seed}");
                else if (status == LinearStatus.Infeasible)
                    Assert.True(LinearCheck.ProvesInfeasible(linear, solver.Duals, solver.Violation), $"seed {seed}");
                else
                    Assert.True(new HighsSolver().Solve(linear.Recession()).Objective < -1e-6, $"seed {seed}");
                start = status == LinearStatus.Optimal ? solver.ActiveSet : start;
            }
        }

        Assert.True(verdicts.Count(status => status == LinearStatus.Optimal) > 150);
        Assert.True(verdicts.Count(status => status == LinearStatus.Infeasible) > 30);
    }

    [Theory]
    [InlineData(3, 12, 0.05)]
    [InlineData(8, 48, 1e-7)]
    [InlineData(12, 168, 0.05)]
    public void A_large_sparse_program_takes_few_pivots_from_a_near_solution(int units, int hours, double curvature)
    {
        var random = new Random(1);
        var program = RandomStandardPrograms.Dispatch(random, units, hours);
        var n = program.ColumnCount;
        var hessian = SparseMatrix.Of(n, n, [.. Enumerable.Range(0, units * hours).Select(j => (j, j, curvature))]);
        var solver = SolverOf(program, hessian);
        RandomStandardPrograms.DrawDemands(program, random, units, hours);

        Assert.Equal(LinearStatus.Optimal, solver.Solve(solver.ColdStart));
        Assert.True(IsOptimal(program.ToLinearProgram(), hessian, solver));
        var (optimal, coldPivots) = (solver.ActiveSet, solver.Pivots);
        Assert.InRange(coldPivots, 1, 10 * n);

        Assert.Equal(LinearStatus.Optimal, solver.Solve(optimal));
        Assert.Equal(coldPivots, solver.Pivots);
        Assert.Same(optimal, solver.ActiveSet);

        for (var t = 0; t < hours; t++)
            program.RightSide[t] *= 1.01;
        Assert.Equal(LinearStatus.Optimal, solver.Solve(optimal));
        Assert.True(IsOptimal(program.ToLinearProgram(), hessian, solver));
        Assert.InRange(solver.Pivots - coldPivots, 0, coldPivots / 4);
    }

    private static ParametricActiveSet SolverOf(StandardProgram program, SparseMatrix hessian)
    {
        var solver = new ParametricActiveSet(program, hessian);
        for (var k = 0; k < hessian.Values.Length; k++)
            solver.SetCurvature(k, hessian.Values[k]);
        return solver;
    }

    private static SparseMatrix SumOfSquares(Random random, int size, int count)
    {
        var sum = new double[size * size];
        for (var square = 0; square < count; square++)
        {
            int[] terms = [.. Enumerable.Range(0, size).Select(_ => random.Next(size) < 3 ? random.Next(-2, 3) : 0)];
            for (var k = 0; k < sum.Length; k++)
                sum[k] += terms[k / size] * terms[k % size];
        }

        var entries = sum.Select((value, k) => (k / size, k % size, value)).Where(entry => entry.value != 0);
        return SparseMatrix.Of(size, size, [.. entries]);
    }

    private static bool IsOptimal(LinearProgram linear, SparseMatrix hessian, ParametricActiveSet solver)
    {
        double[] gradient = [.. linear.Cost];
        var terms = Array.ConvertAll(gradient, _ => 1.0);
        foreach (var (row, column, value) in hessian.Entries())
            gradient[row] += value * solver.Point[column];
        return LinearCheck.IsOptimal(linear with { Cost = gradient }, solver.Point, solver.Duals, terms);
    }
}
