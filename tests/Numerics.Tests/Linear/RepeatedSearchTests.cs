using CompositeOpt.Numerics.Algebra;
using CompositeOpt.Numerics.Linear;
using CompositeOpt.Numerics.Linear.Mixed;
using CompositeOpt.Numerics.Linear.Simplex;

namespace CompositeOpt.Numerics.Tests.Linear;

public sealed class RepeatedSearchTests
{
    [Fact]
    public void Random_programs_have_the_verdict_and_the_optimum_that_HiGHS_finds()
    {
        var verdicts = new List<LinearStatus>();
        for (var seed = 0; seed < 150; seed++)
        {
            var random = new Random(seed);
            var (program, integers) = RandomProgram(random, hasWholeData: seed % 2 == 0);
            var search = new RepeatedSearch(program, integers);
            for (var repeat = 0; repeat < 2; repeat++)
            {
                for (var i = 0; i < program.RowCount; i++)
                    program.RightSide[i] = random.Next(0, 15);
                var found = search.Solve(Slacks(program), default);
                var expected = MixedSolver.Solve(MixedProgram.Of(program.ToLinearProgram(), integers), null, default);

                verdicts.Add(found.Status);
                if (found.Status == LinearStatus.Failed)
                    continue;
                Assert.True(expected.Status == found.Status, $"Seed {seed}: {found.Status}, not {expected.Status}");
                if (found.Status == LinearStatus.Optimal)
                    Assert.Equal(expected.Objective, found.Objective, 1e-7);
            }
        }

        Assert.InRange(verdicts.Count(status => status == LinearStatus.Optimal), 180, 300);
        Assert.Contains(LinearStatus.Infeasible, verdicts);
    }

    // Twice a whole number is never odd, which no bound of a relaxation shows.
    [Fact]
    public void It_gives_up_on_a_parity_that_HiGHS_then_sees()
    {
        const int Columns = 41;
        var matrix = SparseMatrix.Of(1, Columns, [.. Enumerable.Range(0, Columns).Select(j => (0, j, 2.0))]);
        var program = new StandardProgram(matrix, new double[Columns + 1], [.. Enumerable.Repeat(1.0, Columns), 0]);
        program.RightSide[0] = Columns;
        int[] integers = [.. Enumerable.Range(0, Columns)];

        var found = new RepeatedSearch(program, integers).Solve(Slacks(program), default);
        var settled = MixedSolver.Solve(MixedProgram.Of(program.ToLinearProgram(), integers), null, default);

        Assert.Equal(LinearStatus.Failed, found.Status);
        Assert.Equal(LinearStatus.Infeasible, settled.Status);
    }

    private static Basis Slacks(StandardProgram program) =>
        new([.. Enumerable.Range(program.ColumnCount, program.RowCount)], []);

    /// <summary>Integer columns, and for some rows a costly continuous one that takes up any excess.</summary>
    private static (StandardProgram Program, int[] Integers) RandomProgram(Random random, bool hasWholeData)
    {
        var (m, integers) = (random.Next(1, 5), random.Next(2, 9));
        var excesses = random.Next(0, m + 1);
        double Number(int least, int most) => random.Next(least, most) + (hasWholeData ? 0 : random.Next(10) / 10.0);
        List<(int, int, double)> entries = [];
        for (var j = 0; j < integers; j++)
            entries.AddRange(Enumerable.Range(0, m).Where(_ => random.Next(4) > 0).Select(i => (i, j, Number(-2, 9))));
        entries.AddRange(Enumerable.Range(0, excesses).Select(i => (i, integers + i, -1.0)));

        var n = integers + excesses;
        double[] lower = new double[n + m], upper = SlopeArithmetic.Filled(n + m, double.PositiveInfinity);
        for (var j = 0; j < integers; j++)
            (lower[j], upper[j]) = (random.Next(4) == 0 ? Number(-3, 0) : 0, Number(1, 5));
        upper[^1] = random.Next(3) == 0 ? 0 : upper[^1];
        var program = new StandardProgram(SparseMatrix.Of(m, n, entries), lower, upper);
        for (var j = 0; j < n; j++)
            program.SetCost(j, j < integers ? Number(-12, 4) : Number(1, 6));
        return (program, [.. Enumerable.Range(0, integers)]);
    }
}
