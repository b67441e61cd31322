using CompositeOpt.Core.Sets;

namespace CompositeOpt.Core.Tests.Sets;

/// <summary>Each projection must lie in its set, and be no farther than any member on a fine grid.</summary>
public sealed class ProjectionTests
{
    private static readonly double[] Line = [.. Enumerable.Range(-40, 81).Select(k => k / 10.0)];
    private static readonly double[][] Plane = [.. Line.SelectMany(a => Line.Select(b => new[] { a, b }))];
    private static readonly double[] Centre = [1, -0.5];

    [Fact]
    public Task Complementarity_projects_to_a_nearest_point() =>
        AssertNearest(new Complementarity(), x => x[0] >= 0 && x[1] >= 0 && x[0] * x[1] == 0, Plane);

    [Theory]
    [InlineData(0)]
    [InlineData(2)]
    [InlineData(5)]
    public Task Sparsity_projects_to_a_nearest_point(int nonzeros)
    {
        static double[] GridPoint(int k) => [k % 9 - 4, k / 9 % 9 - 4, k / 81 % 9 - 4, k / 729 - 4];
        var grid = Enumerable.Range(0, 9 * 9 * 9 * 9).Select(GridPoint);
        return AssertNearest(new Sparsity(nonzeros), x => x.Count(entry => entry != 0) <= nonzeros, grid);
    }

    [Fact]
    public Task A_union_of_intervals_projects_to_a_nearest_point() => AssertNearest(
        new IntervalUnion([(3, 3), (-2, -1), (0, 0), (-1.5, -0.75)]),
        x => x[0] is 3 or 0 or (>= -2 and <= -0.75),
        Line.Select(a => new[] { a }));

    [Theory]
    [InlineData(0, 2)]
    [InlineData(2, 2)]
    [InlineData(2, double.PositiveInfinity)]
    [InlineData(0, 0)]
    public Task A_ball_a_sphere_and_an_outside_project_to_a_nearest_point(double inner, double outer)
    {
        double Radius(double[] x) => double.Hypot(x[0] - Centre[0], x[1] - Centre[1]);
        bool Contains(double[] x) => Radius(x) >= inner - 1e-14 && Radius(x) <= outer + 1e-14;
        double[] OnRim(double angle) => [Centre[0] + inner * Math.Cos(angle), Centre[1] + inner * Math.Sin(angle)];
        return AssertNearest(new Shell(Centre, inner, outer), Contains, Plane.Concat(Line.Select(OnRim)));
    }

    [Fact]
    public void The_centre_of_a_sphere_projects_onto_it() =>
        Assert.Equal([3, -0.5], new Shell(Centre, 2, 2).Project(Centre));

    private static Task AssertNearest(ClosedSet set, Func<double[], bool> contains, IEnumerable<double[]> grid)
    {
        var members = grid.Where(contains).ToArray();
        return Property.ForSeeds(60, seed =>
        {
            var random = new Random(seed);
            double Entry() => seed % 2 == 0 ? random.Next(-3, 4) : 6 * random.NextDouble() - 3;
            var point = Array.ConvertAll(members[0], _ => Entry());
            var leastOnGrid = members.Min(member => ClosedSet.Distance(point, member));

            var nearest = set.Project(point);
            var piece = set.PieceNear(point)!;

            Assert.True(contains(nearest));
            Assert.InRange(ClosedSet.Distance(point, nearest), 0, leastOnGrid + 1e-14);
            for (var j = 0; j < nearest.Length; j++)
                Assert.InRange(nearest[j], piece.Lower[j], piece.Upper[j]);
        });
    }
}
