using CompositeOpt.Evaluation.Kernels;
using CompositeOpt.Modeling.Expressions;
using CompositeOpt.Modeling.Language;
using CsCheck;

namespace CompositeOpt.Evaluation.Tests.Kernels;

public sealed class DifferentiationTests
{
    [Fact]
    public async Task Forward_and_reverse_derivatives_match_finite_differences()
    {
        var compared = 0;
        await Property.ForSeeds(1500, seed =>
        {
            var expressions = new RandomExpressions(seed);
            var root = expressions.Next(3, withColumns: false);
            var point = expressions.Point();

            // The chain rule does not hold through a root or a power of exactly 0, as in sqrt(x − x).
            bool IsSingular(Node node) =>
                node.Operation is Function { CanBeUndefined: true } && RandomExpressions.Value(node[0], point) == 0;
            if (Graph.Reachable([root]).Exists(IsSingular))
                return;

            var graph = root.Graph;
            var adjoints = Differentiation.Adjoints(root, node => node.Operation == Leaf.Input);
            for (var j = 0; j < point.Length; j++)
            {
                double At(double h) => RandomExpressions.Value(root, Moved(point, j, h));
                double Difference(double h) => (At(h) - At(-h)) / (2 * h);

                // Where two step lengths disagree, the point is near a kink or a pole, and differences say nothing.
                var expected = Difference(1e-6);
                var input = graph.Leaf(Leaf.Input, j);
                var isReliable = Math.Abs(expected - Difference(1e-4)) <= 1e-5 && Math.Abs(At(0)) < 1e3;
                if (!isReliable)
                    continue;

                var forward = Differentiation.Tangents([root], leaf => leaf == input ? graph.Constant(1) : null)[0];
                var reverse = adjoints.GetValueOrDefault(input) ?? graph.Constant(0);
                var found = new Kernel([forward, reverse]).Evaluate(point);
                Property.AssertClose(expected, found[0], 1e-5);
                Property.AssertClose(expected, found[1], 1e-5);
                compared += expected == 0 ? 0 : 1;
            }
        });
        Assert.True(compared > 1000, $"Only {compared} derivatives were compared.");
    }

    [Fact]
    public Task Smoothing_stays_within_its_width_and_on_the_outer_side() =>
        Property.ForAll(Gen.Select(Property.Between(-2, 2).Array[2, 6], Property.Between(1e-9, 1)), 300, drawn =>
        {
            var (values, width) = drawn;
            var graph = new Graph();
            foreach (var (function, side, count) in new[]
            {
                (Operations.Max, 1, values.Length),
                (Operations.Min, -1, values.Length),
                (Operations.Norm2, 1, values.Length),
                (Operations.Abs, 1, 1),
            })
            {
                var smoothed = function.Smoothed(
                    [.. Enumerable.Range(0, count).Select(i => graph.Leaf(Leaf.Input, i))], graph.Constant(width));
                var error = new Kernel([smoothed]).Evaluate(values)[0] - function.Evaluate(values.AsSpan(0, count));
                Assert.InRange(side * error, -1e-15, width + 1e-15);
            }
        });

    [Fact]
    public void An_inactive_piece_with_an_infinite_slope_does_no_harm()
    {
        var graph = new Graph();
        var x = graph.Leaf(Leaf.Input, 0);
        var root = graph.Apply(Operations.Max, 1 + (2 * x), graph.Apply(Operations.Sqrt, x));
        Assert.Equal([2], new Kernel([Differentiation.Adjoints(root, node => node == x)[x]]).Evaluate([0]));
    }

    private static double[] Moved(double[] point, int entry, double by) =>
        [.. point.Select((value, j) => j == entry ? value + by : value)];
}
