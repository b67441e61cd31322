using CompositeOpt.Core.Risk;
using CompositeOpt.Numerics.Algebra;
using CompositeOpt.Numerics.Quadratic;

namespace CompositeOpt.Core.Tests.Risk;

public sealed class WassersteinBallTests
{
    [Fact]
    public Task The_worst_case_attains_the_dual_bound() => Property.ForSeeds(300, seed =>
    {
        var (points, p, values, radius) = Draw(new Random(seed), 40);
        var q = new WassersteinBall(points, p, radius).WorstCase(values);

        double Dual(double price) => price * radius + p.Select((weight, i) =>
            weight * values.Select((value, j) => value - price * Distance(points, i, j)).Max()).Sum();
        var (low, high) = (0.0, 1e6);
        for (var k = 0; k < 110; k++)
        {
            var (left, right) = (low + 0.38 * (high - low), high - 0.38 * (high - low));
            (low, high) = Dual(left) <= Dual(right) ? (low, right) : (left, high);
        }

        Assert.Equal(Dual(high), q.Zip(values, (a, b) => a * b).Sum(), 1e-10);
    });

    [Fact]
    public Task A_transport_plan_within_the_radius_reaches_the_worst_case() => Property.ForSeeds(100, seed =>
    {
        var (points, p, values, radius) = Draw(new Random(seed), 7);
        var q = new WassersteinBall(points, p, radius).WorstCase(values);
        var s = p.Length;

        double[] Cells(Func<int, int, double> entry) =>
            [.. Enumerable.Range(0, s * s).Select(k => entry(k / s, k % s))];
        QuadraticRow Row(double[] cells, double lower, double upper) =>
            new(SparseVector.Of(cells), SparseVector.Empty, lower, upper);
        var transport = QuadraticSolver.Solve(new QuadraticProgram
        {
            Diagonal = Cells((_, _) => 1),
            Cost = Cells((_, _) => 0),
            EpigraphCost = [],
            Lower = Cells((_, _) => 0),
            Upper = Cells((_, _) => 1),
            Rows =
            [
                .. p.Select((mass, from) => Row(Cells((i, _) => i == from ? 1 : 0), mass, mass)),
                .. q.Select((mass, to) => Row(Cells((_, j) => j == to ? 1 : 0), mass, mass)),
                Row(Cells((i, j) => Distance(points, i, j)), 0, radius + 1e-12),
            ],
        });
        Assert.Equal(QuadraticStatus.Solved, transport.Status);
    });

    [Fact]
    public void Radius_zero_moves_probability_only_between_equal_points() =>
        Assert.Equal([0, 0.75, 0.25], new WassersteinBall([[1, 1, 2]], [0.5, 0.25, 0.25], 0).WorstCase([1, 2, 9]));

    [Fact]
    public void A_huge_radius_gives_the_worst_scenario() =>
        Assert.Equal([0, 1, 0], new WassersteinBall([[1, 5, 2]], [0.5, 0.25, 0.25], 1e300).WorstCase([1, 9, 2]));

    [Fact]
    public void One_scenario_keeps_its_probability() =>
        Assert.Equal([1], new WassersteinBall([[3]], [1], 2).WorstCase([7]));

    [Fact]
    public void On_a_line_of_thousands_a_linear_value_rises_by_slope_times_radius()
    {
        double[] line = [.. Enumerable.Range(0, 5000).Select(i => Math.Sin(i))];
        double[] p = [.. line.Select(_ => 1.0 / 5000)];
        var q = new WassersteinBall([line], p, 0.1).WorstCase([.. line.Select(x => 3 * x)]);
        Assert.Equal(line.Average() + 0.1, q.Zip(line, (a, b) => a * b).Sum(), 1e-12);
    }

    /// <summary>Half of the instances lie on a coarse grid, so that points, distances and values tie.</summary>
    private static (double[][] Points, double[] P, double[] Values, double Radius) Draw(Random random, int most)
    {
        var count = random.Next(1, most);
        var isCoarse = random.Next(2) == 0;
        double Entry() => isCoarse ? random.Next(1, 5) : 0.1 + random.NextDouble();
        double[] Column() => [.. Enumerable.Range(0, count).Select(_ => Entry())];

        var weights = Column();
        double[][] points = [.. Enumerable.Range(0, random.Next(1, 4)).Select(_ => Column())];
        var values = Column();
        var radius = random.Next(8) == 0 ? 0 : Math.Pow(10, 0.5 - 3 * random.NextDouble());
        return (points, [.. weights.Select(weight => weight / weights.Sum())], values, radius);
    }

    private static double Distance(double[][] points, int i, int j) =>
        Math.Sqrt(points.Sum(axis => Math.Pow(axis[i] - axis[j], 2)));
}
