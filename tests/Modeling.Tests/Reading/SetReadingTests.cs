using static CompositeOpt.Modeling.Tests.Nonconvex.SmallModels;
using static CompositeOpt.Modeling.Tests.Reading.ModelText;

namespace CompositeOpt.Modeling.Tests.Reading;

public class SetReadingTests
{
    [Theory]
    [InlineData("(x[1] - 1.5)^2", "one_of(x[1], [0, [2, inf]])", 0.25)]
    [InlineData("(x[1] - 1.5)^2", "one_of(x[1], [[-inf, 1.25], 4])", 0.0625)]
    [InlineData("(x[1] - 1.5)^2 + dist2(one_of(x[1], [0, [2, inf]]))", "", 0.125)]
    public Task An_interval_may_have_no_end(string objective, string constraint, double optimum) =>
        AssertSolvedAsync(optimum, Of("1.5", objective, constraint));

    [Theory]
    [InlineData("one_of(x, [0, inf])", "is empty")]
    [InlineData("ball(x, 0, inf)", "must be finite")]
    [InlineData("sparse(x, inf)", "whole number")]
    public void Any_other_infinity_in_a_set_is_refused(string set, string cause) =>
        AssertRefused($"variables: {{x: }}\nminimize: x\nsubject_to:\n- §{set}", cause);
}
