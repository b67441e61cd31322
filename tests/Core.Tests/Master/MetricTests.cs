using CompositeOpt.Core.Master;
using CompositeOpt.Numerics.Algebra;

namespace CompositeOpt.Core.Tests.Master;

public sealed class MetricTests
{
    [Fact]
    public void A_limited_memory_keeps_the_latest_pairs_and_meets_the_last_secant()
    {
        var random = new Random(1);
        var metric = new Metric();
        for (var k = 0; k < 2 * Bfgs.Memory; k++)
        {
            double[] step = [.. Enumerable.Range(0, 300).Select(_ => random.NextDouble() - 0.5)];
            double[] change = [.. step.Select((entry, j) => (1 + (j % 7)) * entry)];
            metric = Bfgs.Updated(metric, new SecantPair(step, change), isDenseCheaper: false);

            Assert.Equal(Math.Min(k + 1, Bfgs.Memory), metric.Pairs.Length);
            Assert.All(metric.Matrix!.Times(step).Zip(change), pair => Assert.Equal(pair.Second, pair.First, 1e-9));
        }
    }

    [Fact]
    public void A_chain_with_a_hub_needs_four_groups_which_reveal_every_entry()
    {
        const int Hub = 500;
        int[][] blocks = [.. Enumerable.Range(0, Hub - 1).Select(j => new[] { j, j + 1, Hub })];
        var pattern = new HessianPattern(Hub + 1, blocks);

        Assert.Equal(4, pattern.Groups.Length);
        foreach (var group in pattern.Groups)
        {
            var revealed = group.SelectMany(j => pattern.Neighbours[j].Where(i => pattern.Reveals(i, j))).ToList();
            Assert.Distinct(revealed);
        }

        Assert.All(Enumerable.Range(0, Hub), j => Assert.True(pattern.Reveals(j, Hub)));
    }

    [Theory]
    [InlineData(8)]
    [InlineData(20)]
    [InlineData(400)]
    public void Curvature_along_the_active_constraints_is_kept_and_that_across_them_is_raised(int pairs)
    {
        // Each product x·y bends down across x = y, and up along it.
        SparseVector[] hessian = [.. Enumerable.Range(0, 2 * pairs).Select(j => new SparseVector([j ^ 1], [1]))];
        var normals = Enumerable.Range(0, (2 * pairs) - 1)
            .Select(j => new ActiveNormal(new([j, j + 1], [Math.Sqrt(0.5), -Math.Sqrt(0.5)]), double.PositiveInfinity));

        var convex = Convexification.Of(hessian, new bool[2 * pairs], normals, default);

        Assert.Equal(1, convex.ToHessian().Form(SlopeArithmetic.Filled(2 * pairs, 1)) / (2 * pairs), 1e-6);
        Assert.True(Definiteness.IsPositive(convex.ToDense(), 2 * pairs));
    }

    [Theory]
    [InlineData(30)]
    [InlineData(600)]
    public void A_chain_that_bends_down_in_one_place_becomes_semidefinite_and_keeps_its_curvature_elsewhere(int n)
    {
        var entries = new double[n * n];
        for (var j = 0; j < n; j++)
        {
            entries[(j * n) + j] = j == 0 ? -50 : 2.5;
            if (j > 0)
                entries[(j * n) + j - 1] = entries[((j - 1) * n) + j] = -1;
        }

        var convex = Convexification.Of(SymmetricColumns.Of(entries, n), new bool[n], [], default);

        Assert.Equal(2.5, convex.ToDense()[^1], 0.01);
        Assert.True(Definiteness.IsPositive(convex.Plus(1e-12, convex.Sizes()).ToDense(), n));
    }
}
