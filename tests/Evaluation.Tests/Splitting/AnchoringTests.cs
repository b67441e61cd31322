using CompositeOpt.Evaluation.Tests.Recourse;

namespace CompositeOpt.Evaluation.Tests.Splitting;

public sealed class AnchoringTests
{
    [Fact]
    public async Task An_undefined_start_is_explained_beside_a_distance_to_a_set()
    {
        var model = ModelText.Read("variables: {x: {start: -1}}\nminimize: log(x + dist2(one_of(x, [-1, 2])))");

        var error = await Assert.ThrowsAsync<InputException>(() => TwoStage.SolveAsync(model));

        Assert.Contains("is undefined at the start, where log is applied to -1", error.Cause, StringComparison.Ordinal);
    }
}
