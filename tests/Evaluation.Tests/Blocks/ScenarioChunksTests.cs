using CompositeOpt.Evaluation.Blocks;
using CompositeOpt.Evaluation.Oracle;
using CompositeOpt.Evaluation.Splitting;
using CompositeOpt.Evaluation.Tests.Oracle;
using CompositeOpt.Modeling.Scenarios;

namespace CompositeOpt.Evaluation.Tests.Blocks;

public sealed class ScenarioChunksTests
{
    /// <summary>So many scenarios of four columns take 512 MiB.</summary>
    private const long LargestKept = 1 << 24;

    [Theory]
    [InlineData(LargestKept, 0.001, long.MaxValue, 0)]
    [InlineData(LargestKept + 1, 0.001, long.MaxValue, 3)]
    [InlineData(LargestKept + 1, 0.1, long.MaxValue, 0)]
    [InlineData(LargestKept + 1, 0.001, 0, 6)]
    public void A_large_sample_under_a_thin_tail_is_kept_only_once_it_is_read_often_and_if_it_fits(
        long scenarios, double target, long budget, int expectedDraws)
    {
        const int Reads = 6;
        var form = CompositeForm.Of(ModelText.Read(Models.CutSets(scenarios, target)));
        using var drawn = ScenarioChunks.Load(form, new ScenarioRange(8192, 5000), budget: 0, default);
        using var chunks = ScenarioChunks.Load(form, new ScenarioRange(8192, 5000), budget, default);
        var scratch = drawn[1];
        var expected = scratch.Column(3).ToArray();

        var draws = 0;
        for (var read = 0; read < Reads; read++)
        {
            scratch.Data.Clear();
            var chunk = chunks[1];
            draws += chunk == scratch ? 1 : 0;
            Assert.Equal(expected, chunk.Column(3).ToArray());
        }

        Assert.Equal(expectedDraws, draws);
    }
}
