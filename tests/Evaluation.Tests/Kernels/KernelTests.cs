using CompositeOpt.Evaluation.Kernels;
using CompositeOpt.Modeling.Expressions;
using CompositeOpt.Modeling.Language;

namespace CompositeOpt.Evaluation.Tests.Kernels;

public sealed class KernelTests
{
    [Fact]
    public Task Columns_get_the_plain_values_and_are_undefined_where_those_are() => Property.ForSeeds(400, seed =>
    {
        var expressions = new RandomExpressions(seed);
        var root = expressions.Next(3, withColumns: true);
        var point = expressions.Point();
        var data = expressions.Data(1 + Math.Abs(seed % 300));
        var values = Values(new Kernel([root], RandomExpressions.Columns).Bind(point), data);
        for (var row = 0; row < data.Count; row++)
        {
            var expected = RandomExpressions.Value(root, point, data, row);
            Assert.Equal(double.IsNaN(expected), double.IsNaN(values[row]));
            bool IsModerate(Node node) => Math.Abs(RandomExpressions.Value(node, point, data, row)) < 1e3;
            if (Graph.Reachable([root]).TrueForAll(IsModerate))
                Property.AssertClose(expected, values[row], 1e-9);
        }
    });

    [Fact]
    public async Task The_fused_loop_gives_the_same_bits_as_single_steps()
    {
        var fusedKernels = 0;
        await Property.ForSeeds(150, seed =>
        {
            var expressions = new RandomExpressions(seed);
            Node[] roots = [expressions.Next(3, withColumns: true), expressions.Next(2, withColumns: true)];
            var point = expressions.Point();
            var data = expressions.Data(601);
            var weights = expressions.Data(601).Column(0).ToArray();
            var one = new Kernel([roots[0]], RandomExpressions.Columns);
            var both = new Kernel(roots, RandomExpressions.Columns);
            double[] Run()
            {
                var sums = new double[2];
                both.Bind(point).Accumulate(data, 3, 590, weights, sums);
                return [.. Values(one.Bind(point), data), .. sums];
            }

            var stepwise = Run();
            one.Fuse();
            both.Fuse();
            fusedKernels += (one.FusedFor(0) is null ? 0 : 1) + (both.FusedFor(0) is null ? 0 : 1);
            Assert.Equal(stepwise, Run());
        });
        Assert.True(fusedKernels > 100, $"Only {fusedKernels} kernels were fused.");
    }

    [Fact]
    public async Task An_upper_bound_holds_throughout_its_box_and_is_finite_only_where_the_value_is_defined()
    {
        var bounded = 0;
        await Property.ForSeeds(1500, seed =>
        {
            var expressions = new RandomExpressions(seed);
            var root = expressions.Next(3, withColumns: true);
            var centre = expressions.Point();
            var data = expressions.Data(40);
            Interval[] ranges = [.. centre.Select(x => x > 0 ? Interval.Nonnegative : Interval.All)];
            if (UpperBound.Of(root, ranges, _ => new Interval(-1, 2)) is not { } bound)
                return;

            var box = bound.BoxAround(centre, seed % 2 == 0 ? 0.1 : 1.5);
            var bounds = Values(bound.Over(box), data);
            for (var trial = 0; trial < 10; trial++)
            {
                double[] point = [.. expressions.Point()
                    .Select((x, j) => box.Lower[j] + (Math.Clamp(x, 0, 1) * (box.Upper[j] - box.Lower[j])))];
                foreach (var row in Enumerable.Range(0, data.Count).Where(row => double.IsFinite(bounds[row])))
                {
                    Assert.InRange(RandomExpressions.Value(root, point, data, row), double.NegativeInfinity,
                        bounds[row] + (1e-9 * (1 + Math.Abs(bounds[row]))));
                    bounded++;
                }
            }
        });
        Assert.True(bounded > 100_000, $"Only {bounded} values were bounded.");
    }

    [Fact]
    public void What_does_not_depend_on_the_scenario_is_hoisted_and_what_recurs_is_shared()
    {
        var graph = new Graph();
        var x = graph.Leaf(Leaf.Input, 0);
        var column = graph.Column(0);
        Node Part() => graph.Apply(Operations.Exp, x * x) * column;
        var kernel = new Kernel([graph.Apply(Operations.Max, Part(), x, 2 * x, Part())]);
        var functions = kernel.Steps.Select(step => step.Function).OfType<Function>();
        Assert.Equal([Operations.Multiply, Operations.Max], functions);
    }

    [Theory]
    [InlineData("max", 0, 1)]
    [InlineData("max", 1, 0)]
    [InlineData("min", 0, 1)]
    [InlineData("min", 1, 0)]
    public void An_extremum_is_undefined_where_a_column_is(string name, int first, int second)
    {
        var graph = new Graph();
        var data = new Chunk(0, 1, 2);
        data.Column(1)[0] = double.NaN;
        var extremum = graph.Apply(Operations.Find(name)!, graph.Column(first), graph.Column(second));
        Assert.Equal([double.NaN], Values(new Kernel([extremum], finiteColumns: 1).Bind([]), data));
    }

    [Fact]
    public void A_run_allocates_nothing()
    {
        var expressions = new RandomExpressions(5);
        var root = expressions.Next(4, withColumns: true);
        var run = new Kernel([root * root.Graph.Column(0)]).Bind(expressions.Point());
        var data = expressions.Data(Chunk.Capacity);
        var values = new double[Chunk.Capacity];
        run.Store(data, values);
        var before = GC.GetAllocatedBytesForCurrentThread();
        run.Store(data, values);
        Assert.Equal(before, GC.GetAllocatedBytesForCurrentThread());
    }

    private static double[] Values(KernelRun run, Chunk data)
    {
        var values = new double[data.Count];
        run.Store(data, values);
        return values;
    }
}
