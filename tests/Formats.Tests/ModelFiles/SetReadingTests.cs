using static CompositeOpt.Tests.ModelText;

namespace CompositeOpt.Formats.Tests.ModelFiles;

public class SetReadingTests
{
    [Theory]
    [InlineData("one_of(x, [0, inf])", "is empty")]
    [InlineData("ball(x, 0, inf)", "must be finite")]
    [InlineData("sparse(x, inf)", "whole number")]
    public void Any_other_infinity_in_a_set_is_refused(string set, string cause) =>
        AssertRefused($"variables: {{x: }}\nminimize: x\nsubject_to:\n- §{set}", cause);
}
