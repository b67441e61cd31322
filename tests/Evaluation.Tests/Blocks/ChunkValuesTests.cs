using CompositeOpt.Evaluation.Blocks;
using CompositeOpt.Evaluation.Kernels;
using CompositeOpt.Evaluation.Oracle;
using CompositeOpt.Evaluation.Splitting;
using CompositeOpt.Modeling.Convexity;
using CompositeOpt.Modeling.Expressions;

namespace CompositeOpt.Evaluation.Tests.Blocks;

public sealed class ChunkValuesTests
{
    [Fact]
    public void A_sample_takes_one_scenario_in_each_stride_however_short_the_chunks()
    {
        var form = CompositeForm.Of(ModelText.Read("variables: {x: {}}\nminimize: x"));
        Chunk[] chunks = [.. Enumerable.Range(0, 20_000).Select(k => new Chunk((long)k * Chunk.Capacity, 8, 1))];
        using var store = new ScenarioChunks(form, chunks);
        var values = new ChunkValues(store);
        values.Evaluate(new Kernel([new Graph().Column(0)]).Bind([]), long.MaxValue, default);
        Assert.InRange(values.Summary(stride: 256, default).Sample.Count, 500, 750);
    }
}
