using CompositeOpt.Core.Oracles;
using CompositeOpt.Evaluation.Blocks.Queries;
using CompositeOpt.Numerics.Algebra;
using CsCheck;

namespace CompositeOpt.Evaluation.Tests.Oracle;

public sealed class ModelOracleTests
{
    private static readonly Gen<double[]> Points = Property.Between(0.5, 1).Array[3];

    [Theory]
    [MemberData(nameof(Models.Names), MemberType = typeof(Models))]
    public async Task Every_cut_lies_below_h_whether_from_all_scenarios_or_a_working_set_or_carried(string name)
    {
        using var bench = new Bench(Models.All[name]);
        var oracle = await bench.OracleAsync();
        var terms = oracle.Shape.Terms.Length;
        await Property.ForAllAsync(Gen.Select(Points.Array[4], Gen.Bool), 25, async drawn =>
        {
            var (points, workingSet) = drawn;
            var (centre, point, other, next) = (points[0], points[1], points[2], points[3]);
            var approximation = Smoothed(oracle.Shape, workingSet ? 0 : 0.05);
            async Task AssertBelowAsync(Cut[] cuts, double[] at, double[] about)
            {
                var h = (await oracle.EvaluateLinearisedAsync(
                    new Probe(about, other), approximation, workingSet: false, default)).Values(terms);
                var step = new Probe(at, other).Displacement();
                foreach (var cut in cuts)
                    Assert.InRange(cut.Value + cut.Slope.Dot(step), double.MinValue, h[cut.Term] + 1e-11);
            }

            var probe = new Probe(centre, point);
            var atCentre = await oracle.EvaluateAsync(centre, approximation, default);
            await AssertBelowAsync(atCentre.Terms.Cuts, centre, centre);
            var atPoint = await oracle.EvaluateLinearisedAsync(probe, approximation, workingSet, default);
            await AssertBelowAsync(atPoint.Cuts, point, centre);
            CutSource[] sources = [.. Enumerable.Range(0, terms).Select(term => new CutSource(term))];
            await AssertBelowAsync(await oracle.CarryAsync(
                probe, sources, new Probe(centre, next), approximation, workingSet, default), next, next);
        });
    }

    [Theory]
    [MemberData(nameof(Models.Names), MemberType = typeof(Models))]
    public async Task The_local_model_and_the_slopes_agree_with_the_problem_to_first_order(string name)
    {
        using var bench = new Bench(Models.All[name]);
        var oracle = await bench.OracleAsync();
        var shape = oracle.Shape;
        var steps = Property.Between(-1e-7, 1e-7).Array[3];
        await Property.ForAllAsync(Gen.Select(Points, steps, Gen.Bool), 15, async drawn =>
        {
            var (centre, step, isSmoothed) = drawn;
            var approximation = Smoothed(shape, isSmoothed ? 0.05 : 0);
            var probe = new Probe(centre, [.. centre.Zip(step, (x, d) => x + d)]);
            var at = await oracle.EvaluateAsync(centre, approximation, default);
            var actual = shape.RowValues(await oracle.EvaluateAsync(probe.Point, approximation, default));
            double Smooth(int row) => at.Smooth[row].Value + at.Smooth[row].Gradient.Dot(step);
            var terms = await oracle.EvaluateLinearisedAsync(probe, approximation, true, default);
            var linearised = shape.RowValues(Smooth, terms.Values(shape.Terms.Length));
            double[] tangents = [.. at.Terms.Cuts.Select(cut => cut.Value + cut.Slope.Dot(step))];
            var tangent = shape.RowValues(Smooth, tangents);
            for (var row = 0; row < actual.Length; row++)
            {
                Property.AssertClose(actual[row], linearised[row], 1e-12);
                Property.AssertClose(actual[row], tangent[row], 1e-10);
            }
        });
    }

    [Fact]
    public async Task Screens_and_working_sets_leave_every_value_as_a_full_pass_gives_it()
    {
        var text = Models.CutSets(300_000, 0.001);
        using Bench screened = new(text, 1 << 17), plain = new(text);
        var fast = await screened.OracleAsync();
        var reference = await plain.OracleAsync(workingSets: false);
        var distances = Property.OneOf(0.001, 0.02, 0.5);
        var widths = Property.OneOf(0, 0, 0.01, 3);
        await Property.ForAllAsync(Gen.Select(Property.Between(-1, 1).Array[3], distances, widths), 30, async drawn =>
        {
            var (direction, distance, width) = drawn;
            var point = direction.Select(d => 2 + (d * distance)).ToArray();
            var approximation = Smoothed(fast.Shape, width);
            var found = (await fast.EvaluateAsync(point, approximation, default)).Terms.Cuts[0];
            var expected = (await reference.EvaluateAsync(point, approximation, default)).Terms.Cuts[0];
            Property.AssertClose(expected.Value, found.Value, 1e-12);
            Property.AssertClose(expected.Slope.Dot(point), found.Slope.Dot(point), 1e-12);
        });
        Assert.Contains(screened.Asked, asked => asked.Query.Kind == QueryKind.WorkingSet);
    }

    [Fact]
    public async Task A_working_set_gives_the_same_bits_however_many_threads_share_it_and_blocks_choose_it()
    {
        var text = Models.CutSets(400_000, 0.02);
        async Task<double[]> CutAsync(int blockSize, int threads)
        {
            using var bench = new Bench(text, blockSize, threads: threads);
            var oracle = await bench.OracleAsync();
            var cuts = await oracle.EvaluateLinearisedAsync(
                new Probe([2, 2, 2], [2.1, 1.9, 2]), Approximation.Actual(oracle.Shape), workingSet: true, default);
            Assert.True(cuts.IsPartial);
            Assert.Equal(blockSize > 4096, bench.Asked.Exists(asked => asked.Query.Kind == QueryKind.Edge));
            return [cuts.Cuts[0].Value, .. cuts.Cuts[0].Slope.Values];
        }

        var alone = await CutAsync(4096, 1);
        Assert.Equal(alone, await CutAsync(1 << 16, 3));
        Assert.Equal(alone, await CutAsync(1 << 19, 8));
    }

    [Fact]
    public async Task A_working_set_too_large_to_travel_stays_in_its_blocks()
    {
        const string Text = """
            variables:
              x: {size: 60, start: 1}
            scenarios: {count: 450000, seed: 1, random: {r: {size: 60, distribution: "uniform(-1, 1)"}}}
            minimize: cvar(sum(r*x), 0.9)
            """;
        using var bench = new Bench(Text);
        var oracle = await bench.OracleAsync();
        var actual = Approximation.Actual(oracle.Shape);
        var probe = new Probe(oracle.Shape.Start, [1.01, .. oracle.Shape.Start[1..]]);
        var partial = await oracle.EvaluateLinearisedAsync(probe, actual, workingSet: true, default);
        Assert.True(partial.IsPartial);
        Assert.All(bench.Asked, asked => Assert.InRange(asked.Numbers, 0, 20_000));
        var full = await oracle.EvaluateLinearisedAsync(probe, actual, workingSet: false, default);
        Property.AssertClose(full.Cuts[0].Value, partial.Cuts[0].Value, 1e-12);
    }

    private static Approximation Smoothed(ProblemShape shape, double width) => shape.Smoothing == SmoothingNeed.None
        ? Approximation.Actual(shape)
        : new Approximation(shape.Scenarios, width, SlopeArithmetic.Filled(shape.Rows.Length, width));
}
