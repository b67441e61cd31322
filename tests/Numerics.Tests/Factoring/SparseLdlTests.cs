using CompositeOpt.Numerics.Algebra;
using CompositeOpt.Numerics.Factoring;

namespace CompositeOpt.Numerics.Tests.Factoring;

public sealed class SparseLdlTests
{
    [Fact]
    public Task Small_systems_of_any_pattern_are_solved() => Property.ForSeeds(400, seed =>
    {
        var random = new Random(seed);
        var system = new Saddle(random, random.Next(1, 40), random.Next(0, 40));
        system.Fill(Math.Pow(random.NextDouble(), 3));
        if (seed % 2 == 0)
            system.Curve(Math.Pow(random.NextDouble(), 3));
        system.AssertSolved();
    });

    // The factor of the last is wider than a supernode may be.
    [Theory]
    [InlineData(60, 400, 1)]
    [InlineData(400, 60, 0.9)]
    [InlineData(150, 300, 0.3)]
    [InlineData(1200, 1000, 0.003)]
    [InlineData(450, 500, 0.1)]
    public void Large_systems_are_solved(int columns, int rows, double density)
    {
        var system = new Saddle(new Random(1), columns, rows);
        system.Fill(density);
        system.AssertSolved();
    }

    [Theory]
    [InlineData(false, 40)]
    [InlineData(true, 41)]
    public void Dense_rows_with_a_slack_each_are_one_rank_update(bool isSummed, int core)
    {
        const int Shared = 40, Rows = 200;
        var system = new Saddle(new Random(2), Shared + Rows, Rows + 1);
        for (var i = 0; i < Rows; i++)
        {
            // One entry of each row happens to be 0.
            foreach (var j in Enumerable.Range(0, Shared).Where(j => j != i % Shared).Append(Shared + i))
                system.Add(i, j);
            if (isSummed)
                system.Add(Rows, Shared + i);
        }

        var condensation = system.AssertSolved().Condensation;
        Assert.Equal(core, condensation.Core.Length);
        Assert.Contains(Rows, condensation.GroupStarts.Zip(condensation.GroupStarts.Skip(1), (from, to) => to - from));
    }

    [Fact]
    public Task Sparse_rows_whose_slacks_are_summed_are_solved() => Property.ForSeeds(20, seed =>
    {
        const int Shared = 30, Rows = 60;
        var random = new Random(seed);
        var system = new Saddle(random, Shared + Rows, Rows + 3);
        for (var i = 0; i < Rows; i++)
        {
            foreach (var j in Enumerable.Range(0, Shared).Where(_ => random.Next(5) == 0).Append(Shared + i))
                system.Add(i, j);
            system.Add(Rows + i % 3, Shared + i);
        }

        system.AssertSolved();
    });

    // In their natural order, the nodes of a square grid give a band with side³ entries.
    [Fact]
    public void The_factor_of_a_grid_is_far_smaller_than_its_band()
    {
        const int Side = 100;
        var right = Enumerable.Range(0, Side * Side).Where(k => k % Side > 0).Select(k => (k - 1, k, 1.0));
        var down = Enumerable.Range(Side, Side * Side - Side).Select(k => (k - Side, k, 1.0));
        var graph = Graph.Of(Symmetric(Side * Side, right.Concat(down)));

        var order = MinimumDegree.Order(graph, Side, new bool[graph.Count], CancellationToken.None);

        Assert.Equal(Enumerable.Range(0, graph.Count), order.Order());
        Assert.InRange(new EliminationTree(graph, order).Heights.Sum(), 0, Side * Side * Side / 4);
    }

    private static SparseMatrix Symmetric(int size, IEnumerable<(int Row, int Column, double Value)> triangle) =>
        SparseMatrix.Of(size, size, [.. triangle.SelectMany(e => new[] { e, (e.Column, e.Row, e.Value) })]);

    /// <summary>A random matrix [P Aᵀ; A −N].</summary>
    private sealed class Saddle(Random random, int columns, int rows)
    {
        private readonly List<(int Row, int Column, double Value)> entries = [];

        public void Add(int row, int column) => entries.Add((columns + row, column, random.NextDouble() - 0.5));

        public void Fill(double density)
        {
            foreach (var k in Enumerable.Range(0, rows * columns).Where(_ => random.NextDouble() < density))
                Add(k / columns, k % columns);
        }

        /// <summary>Gives P entries that are too small to make it indefinite.</summary>
        public void Curve(double density)
        {
            var pairs = Enumerable.Range(0, columns * columns).Select(k => Math.DivRem(k, columns));
            foreach (var (i, j) in pairs.Where(pair => pair.Remainder < pair.Quotient && random.NextDouble() < density))
                entries.Add((i, j, (random.NextDouble() - 0.5) / columns));
        }

        /// <summary>Factors with two diagonals in turn, and checks a product and a solve with each.</summary>
        public Elimination AssertSolved()
        {
            var size = columns + rows;
            var matrix = Symmetric(size, entries);
            var elimination = new Elimination(Peeling.ByDegree(Graph.Of(matrix), new bool[size]), default);
            var factor = new SparseLdl(new Panels(elimination), matrix, default);
            double[] Draw() => [.. Enumerable.Range(0, size).Select(_ => 1 + random.NextDouble())];
            for (var turn = 0; turn < 2; turn++)
            {
                double[] diagonal = [.. Draw().Select((entry, node) => node < columns ? entry : -entry)];
                var (solution, expected, product) = (Draw(), new double[size], new double[size]);
                foreach (var (row, column, value) in matrix.Entries())
                    expected[row] += value * solution[column];

                factor.Factor(diagonal);
                factor.MultiplyOffDiagonal(solution, product);
                double[] found = [.. expected.Select((entry, node) => entry + diagonal[node] * solution[node])];
                factor.Solve(found, found);

                Assert.All(expected.Zip(product), pair => Assert.Equal(pair.First, pair.Second, 1e-12));
                Assert.All(solution.Zip(found), pair => Assert.Equal(pair.First, pair.Second, 1e-10));
            }

            return elimination;
        }
    }
}
