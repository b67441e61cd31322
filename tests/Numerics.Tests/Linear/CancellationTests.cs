using System.Diagnostics;
using CompositeOpt.Numerics.Algebra;
using CompositeOpt.Numerics.Linear;
using CompositeOpt.Numerics.Linear.Native;
using CompositeOpt.Numerics.Linear.Simplex;

namespace CompositeOpt.Numerics.Tests.Linear;

public class CancellationTests
{
    private const int Rows = 6000, Columns = 12_000, EntriesPerColumn = 12;

    [Theory]
    [InlineData("HiGHS")]
    [InlineData("Clp, then HiGHS")]
    [InlineData("dual simplex")]
    public void A_solve_of_minutes_stops_soon_after_it_is_cancelled(string solver)
    {
        var program = CoveringProgram();
        var simplex = new DualSimplex(program);
        var slacks = new Basis([.. Enumerable.Range(Columns, Rows)], []);
        using var source = new CancellationTokenSource();
        var sinceCancelled = new Stopwatch();
        var canceller = new Thread(() =>
        {
            Thread.Sleep(TimeSpan.FromSeconds(0.3));
            sinceCancelled.Start();
            source.Cancel();
        });
        object Solve() => solver switch
        {
            "HiGHS" => new HighsSolver().Solve(program.ToLinearProgram(), null, source.Token),
            "dual simplex" => simplex.Solve(slacks, simplex.NewState(), source.Token),
            _ => NativeSolvers.Default.Solve(program.ToLinearProgram(), null, source.Token),
        };

        canceller.Start();
        Assert.Throws<OperationCanceledException>(Solve);

        canceller.Join();
        Assert.InRange(sinceCancelled.Elapsed.TotalSeconds, 0, 2);
    }

    /// <summary>A random pattern fills the factors in, which makes every simplex method slow.</summary>
    private static StandardProgram CoveringProgram()
    {
        var random = new Random(1);
        IEnumerable<(int, int, double)> Column(int j) => Enumerable.Range(0, EntriesPerColumn)
            .Select(_ => random.Next(Rows)).Distinct().Select(i => (i, j, 1 + random.NextDouble()));
        var matrix = SparseMatrix.Of(Rows, Columns, [.. Enumerable.Range(0, Columns).SelectMany(Column)]);
        double[] lower = [.. new double[Columns], .. Enumerable.Repeat(double.NegativeInfinity, Rows)];
        double[] upper = [.. Enumerable.Repeat(double.PositiveInfinity, Columns), .. new double[Rows]];
        var program = new StandardProgram(matrix, lower, upper);
        for (var j = 0; j < Columns; j++)
            program.SetCost(j, 1 + random.NextDouble());
        Array.Fill(program.RightSide, 1);
        return program;
    }
}
