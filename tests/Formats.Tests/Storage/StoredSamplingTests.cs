using CompositeOpt.Formats.Storage;
using CompositeOpt.Modeling.Problems;
using CompositeOpt.Modeling.Scenarios;

namespace CompositeOpt.Formats.Tests.Storage;

public class StoredSamplingTests
{
    private const string Text = """
        variables: {c: {lower: 0}}
        scenarios: {count: 1000, random: {z: "normal(0, 1)"}}
        minimize: c
        subject_to: ["bpf(z - c) <= 1e-6"]
        """;

    [Theory]
    [InlineData(SamplingMethod.Auto, true)]
    [InlineData(SamplingMethod.Plain, false)]
    [InlineData(SamplingMethod.Importance, false)]
    public void A_way_of_sampling_is_stored_and_only_a_chosen_one_changes_the_fingerprint(
        SamplingMethod method, bool isAsReleased)
    {
        Assert.Equal(method, MethodIn(ModelFormat.Write(SampledBy(method))));
        var released = ModelFormat.Fingerprint(SampledBy(null));
        Assert.Equal(isAsReleased, ModelFormat.Fingerprint(SampledBy(method)) == released);
    }

    [Fact]
    public void A_sample_that_is_stored_as_releases_did_has_no_way_and_so_stays_plain() =>
        Assert.Null(MethodIn(ModelFormat.Write(SampledBy(null))));

    private static SamplingMethod? MethodIn(byte[] stored) =>
        ((SampledScenarios)ModelFormat.Read(stored, _ => []).Scenarios!).Method;

    private static Model SampledBy(SamplingMethod? method)
    {
        var model = ModelText.Read(Text);
        var own = (SampledScenarios)model.Scenarios!;
        return model with { Scenarios = new SampledScenarios(own.Count, own.Seed, own.Inputs) { Method = method } };
    }
}
