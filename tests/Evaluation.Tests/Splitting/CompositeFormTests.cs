using CompositeOpt.Core.Oracles;
using CompositeOpt.Evaluation.Oracle;
using CompositeOpt.Evaluation.Splitting;
using CompositeOpt.Modeling.Convexity;

namespace CompositeOpt.Evaluation.Tests.Splitting;

public sealed class CompositeFormTests
{
    private const string Head = """
        variables: {x: {}, y: {}}
        scenarios: {count: 30000, random: {d: 'normal(0, 1)', w: 'uniform(1, 2)'}}

        """;

    [Theory]
    [InlineData("abs(x) + 2*max(x, y^2)", 2, "None", true)]
    [InlineData("cvar(pos(x - d)^2, 0.9)", 1, "None", true)]
    [InlineData("cvar(3*x - 5*min(x, d), 0.9)", 1, "None", true)]
    [InlineData("worst(w*abs(x - d))", 1, "None", true)]
    [InlineData("std(x*d) + variance(y*d) - mean(log(w + x^0.5))", 0, "None", true)]
    [InlineData("exp(cvar(sin(x*d), 0.5))", 1, "None", false)]
    [InlineData("min(x, y)", 0, "Temporary", false)]
    [InlineData("worst(max(min(x*d, y), x))", 1, "Temporary", false)]
    [InlineData("worst(d*abs(x - d))", 1, "Vanishing", false)]
    [InlineData("x*abs(y)", 0, "Vanishing", false)]
    public void Convex_kinks_go_to_h_and_others_are_smoothed(string objective, int terms, string need, bool isConvex)
    {
        var form = FormOf($"minimize: {objective}");
        Assert.Equal(terms, form.Terms.Length);
        Assert.Equal(Enum.Parse<SmoothingNeed>(need), form.Smoothing);
        Assert.Equal(isConvex, form.IsConvex);
    }

    [Fact]
    public void Affine_constraints_go_to_X_even_with_a_mean()
    {
        var form = FormOf("minimize: x\nsubject_to: [x + y <= 1, mean(d*x) >= worst(d), x*y <= 1, d*x <= 4]");
        var texts = form.Linear.Select(constraint => constraint.Source.Origin.Text);
        Assert.Equal(["x + y <= 1", "mean(d*x) >= worst(d)"], texts);
        Assert.Equal(3, form.Rows.Length);
    }

    [Theory]
    [InlineData("maximize: cvar(d*x, 0.9)", "here a larger value is better")]
    [InlineData("minimize: x\nsubject_to:\n  - cvar(d*x, 0.9) >= 1", "here a larger value is better")]
    [InlineData("minimize: x\nsubject_to:\n  - cvar(d*x, 0.9) == 1", "better or worse")]
    [InlineData("minimize: (cvar(d*x, 0.9) - 1)^2", "better or worse")]
    [InlineData("minimize: y*cvar(d*x, 0.9)", "better or worse")]
    [InlineData("minimize: mean(pos(d*y - cvar(d*x, 0.9)))", "here a larger value is better")]
    public void A_risk_measure_where_larger_is_not_worse_is_refused_by_name(string model, string why)
    {
        var error = Assert.Throws<InputException>(() => FormOf(model));
        const string Rule = "'cvar(d*x, 0.9)' may stand only where a larger value is worse";
        Assert.StartsWith(Rule, error.Cause, StringComparison.Ordinal);
        Assert.Contains(why, error.Cause, StringComparison.Ordinal);
        Assert.Equal(model.Split('\n')[^1].IndexOf("cvar", StringComparison.Ordinal) + 1, error.Location!.Column);
    }

    [Fact]
    public void Wasserstein_states_its_limit() => Assert.Contains(
        "at most 20000 scenarios", Assert.Throws<InputException>(
            () => FormOf("minimize: dro_wasserstein(d*x, 1, d)")).Cause, StringComparison.Ordinal);

    private static CompositeForm FormOf(string model) => CompositeForm.Of(ModelText.Read(Head + model));
}
