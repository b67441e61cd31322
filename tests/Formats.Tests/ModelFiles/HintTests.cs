using static CompositeOpt.Tests.ModelText;

namespace CompositeOpt.Formats.Tests.ModelFiles;

public sealed class HintTests
{
    private const string Head = "variables: {x: {size: 3}}\nscenarios: {count: 9, random: {a: exponential(1)}}\n";

    [Theory]
    [InlineData("§prob(a > x[1])", "probability(a > b) <= q")]
    [InlineData("§quantile(a*x[1], 0.9)", "cvar(e, alpha)")]
    [InlineData("§VaR(a*x[1], 0.9)", "variance(e)")]
    [InlineData("§value_at_risk(a*x[1], 0.9)", "cvar(e, alpha)")]
    [InlineData("§sharpe(a*x[1])", "mean(gain)/std(gain)")]
    [InlineData("worst(§cumsum(a*x[1]))", "scenarios have no order")]
    [InlineData("§if(x[1] > 0, 1, 2)", "cannot branch")]
    [InlineData("1 §if x[1] > 0 else 2", "cannot branch")]
    [InlineData("if §x[1] > 0 then 1 else 2", "cannot branch")]
    [InlineData("x[1] > 0 §? 1", "cannot branch")]
    [InlineData("cvar(a*x[1], §level=0.9)", "is called alpha")]
    [InlineData("sum(x, §axis=1)", "takes no name")]
    public void A_common_intention_gets_a_sentence(string objective, string advice) =>
        AssertRefused($"{Head}minimize: {objective}", advice);

    [Theory]
    [InlineData("§objective: x", "'minimize' or 'maximize'")]
    [InlineData("§s.t.: []", "'subject_to'")]
    [InlineData("§param: {}", "'parameters'")]
    [InlineData("variables: {x: {§binary: true}}", "'type: binary'")]
    [InlineData("variables: {x: {type: §bool}}", "write 'binary'")]
    [InlineData("variables: {x: {type: §integr}}", "'integer'")]
    [InlineData("variables: {x: {type: binary, lower: §2}}", "cross")]
    [InlineData("variables: {x: {§lowBound: 0}}", "write 'lower'")]
    [InlineData("variables: {x: {§colour: red}}", "the choices are")]
    [InlineData("variables: {x: }\nscenarios: {§samples: 9}", "write 'count'")]
    [InlineData("variables: {x: }\nscenarios: {random: {a: {§mean: 9}}}", "normal(10, 4)")]
    [InlineData("variables: {x: }\nscenarios: {random: {a: §chi2(3)}}", "gamma(k/2, 2)")]
    [InlineData("variables: {x: }\nscenarios: {random: {a: §zipf(3)}}", "'student_t'")]
    public void A_word_of_another_language_gets_a_sentence(string text, string advice) => AssertRefused(text, advice);

    [Theory]
    [InlineData("bessel(x)", "unknown function 'bessel'")]
    [InlineData("revenue", "unknown name 'revenue'")]
    public void A_far_name_gets_no_guess(string objective, string cause) =>
        Assert.Equal(cause, Assert.Throws<InputException>(() => Read($"{Head}minimize: {objective}")).Cause);

    [Fact]
    public void A_constant_of_a_function_may_have_its_name() =>
        Assert.Equal(0.9, Read($"{Head}minimize: cvar(a*x[1], alpha = 0.9)").Objective[1].Value);
}
