using CompositeOpt.Evaluation.Oracle;
using CompositeOpt.Evaluation.Splitting;
using CompositeOpt.Evaluation.Tests.Oracle;

namespace CompositeOpt.Evaluation.Tests.Splitting;

/// <summary>Which models, as people write them, are seen to be convex.</summary>
public sealed class ConvexModelTests
{
    private const string Head = """
        variables:
          x: {}
          y: {}
          z: {lower: 0}
          p: {size: 3, lower: 0.01}
          w: {size: 3, lower: 0}
        parameters:
          C: [[4, 1, -2], [1, 2, 0.5], [-2, 0.5, 3]]
        scenarios:
          count: 50
          random: {d: 'normal(0, 1)', k: 'uniform(0, 1)', r: 'uniform(-0.5, 1)', s: 'uniform(-0.9, 1)'}
        define:
          e: d - k*x - y
          chance: 1/(1 + exp(-e))
          risk: sum(w[i]*C[i][j]*w[j] for i in 1..3 for j in 1..3)

        """;

    [Theory]
    [InlineData("risk")]
    [InlineData("sum(w[i]*sum(C[i][j]*w[j] for j in 1..3) for i in 1..3)/2 - sum(w)")]
    [InlineData("x^2 - 2*x*y + y^2")]
    [InlineData("0.01*x^2 - 0.06*x*y + 0.09*y^2")]
    [InlineData("1e-18*x^2 + x*y + 1e18*y^2")]
    [InlineData("(x + y - 1)*(2*x + 2*y + 5)")]
    [InlineData("x*(3*x)")]
    [InlineData("(x + y)^2 - 2*x*y")]
    [InlineData("3*(x - y)^2 - (y - x)^2 + z*y - y*z")]
    [InlineData("abs(x) + x*y + exp(y) + x^2 + y^2 + cvar(e, 0.9)")]
    [InlineData("max(risk, x*x + x*y + y*y)")]
    [InlineData("cvar(k*(x^2 + x*y + y^2) + e, 0.9)")]
    [InlineData("mean(k*x*x)")]
    [InlineData("mean(e^2) - mean(e)^2")]
    [InlineData("1.65*sqrt(risk) - sum(w) + x^2 + x*y + y^2")]
    [InlineData("sqrt(252*risk + 1e-6) + risk^0.75")]
    [InlineData("sqrt(x^2 - 2*x + 2)")]
    public void A_semidefinite_form_is_convex_however_it_is_written(string cost) => AssertConvex(cost);

    [Theory]
    [InlineData("mean(e^2) + 0.1*(abs(x) + abs(y))")]
    [InlineData("total(e^2)/2 + 0.1*(x^2 + y^2)")]
    [InlineData("mean(log(1 + exp(-d*(x + k*y))))")]
    [InlineData("mean(log(1 + exp(e)) - k*e)")]
    [InlineData("-mean(k*log(chance) + (1 - k)*log(1 - chance))")]
    [InlineData("-total(log(exp(e)/(1 + exp(e))) + log(1 - exp(e)/(1 + exp(e))))")]
    [InlineData("log(sum(exp(w)) + 2*exp(x^2)) - x")]
    [InlineData("log(mean(exp(-8*e)))/8")]
    [InlineData("mean(log(cosh(e)))")]
    [InlineData("mean(huber(e, 1)) + mean(pos(1 - d*x))")]
    [InlineData("std(e) + variance(e) + sqrt(mean(e^2))")]
    [InlineData("sqrt(252*variance(e) + mean(k*e^2)/2)")]
    [InlineData("mean(abs(e - mean(e)))")]
    [InlineData("-mean(log(1 + r*w[1] + s*w[2]))")]
    [InlineData("x*log(x) + sum(2*w*log(w)) + (1 - z)*log(1 - z)")]
    [InlineData("sum(w*log(w/p)) + z*(log(z) - 1) + mean(k*z*log(z/k))")]
    [InlineData("sum(w[i]*(i + log(w[i]/sum(w))) for i in 1..3)")]
    [InlineData("x^2/z + (x^2 + y^2)/(1 + z) + risk/z + x*x/z")]
    [InlineData("1/z + z^1.5 + z^-3 + z^5 - z^0.3 + z*sqrt(z)")]
    [InlineData("1/(p[1]*p[2]^2) + mean(k/(z*w[1]))")]
    [InlineData("-prod(p)^(1/3) - sqrt(p[1]*p[2]) - 2*p[1]^0.3*p[2]^0.7")]
    [InlineData("-log(prod(w))")]
    public void The_usual_losses_and_utilities_are_convex(string cost) => AssertConvex(cost);

    [Theory]
    [InlineData("x*y")]
    [InlineData("x^2 - 2.000000000001*x*y + y^2")]
    [InlineData("1e18*x^2 + 1e-18*(y^2 - 3*y*z + z^2)")]
    [InlineData("1e20*x^2 - x*(1*x + 0*y) - 1e20*(x + 1)^2")]
    [InlineData("x^2 + 1e-200*(1e-200*(x*y))")]
    [InlineData("x^2 + y^2 + x*y + sin(x)")]
    [InlineData("x^2 + y^2 + x*y - abs(x)")]
    [InlineData("mean(d*x*x)")]
    [InlineData("mean(e^2) - 1.01*mean(e)^2")]
    [InlineData("sqrt(x^2 + x*y + y^2 - 1)")]
    [InlineData("sqrt(x^2 + z)")]
    [InlineData("risk^0.4")]
    [InlineData("log(exp(x) - 1)")]
    [InlineData("log(1 + x^2)")]
    [InlineData("x^2/y")]
    [InlineData("x^2/z^1.5")]
    [InlineData("-p[1]^0.6*p[2]^0.6")]
    [InlineData("x*log(x^2)")]
    [InlineData("z*log(z/p[1]^2)")]
    [InlineData("z*log(z*p[1])")]
    public void Their_neighbours_that_are_not_convex_never_pass(string cost) =>
        Assert.False(IsConvex($"minimize: {cost}"));

    [Theory]
    [InlineData("minimize: log(1 + exp(cvar(e, 0.9)))")]
    [InlineData("maximize: sqrt(w[1]*w[2])")]
    public void A_convex_function_whose_local_model_can_lie_above_it_does_not_pass(string model) =>
        Assert.False(IsConvex(model));

    [Theory]
    [InlineData("[risk <= 1, std(e) <= 1, variance(e) <= 2, 3 >= sqrt(risk), exp(x) + 1 <= 0]", true)]
    [InlineData("[(x + 1)^2 - x^2 == y]", true)]
    [InlineData("[risk >= 1]", false)]
    [InlineData("[risk == 1]", false)]
    public void A_limit_must_lie_on_the_convex_side(string constraints, bool isConvex) =>
        Assert.Equal(isConvex, IsConvex($"minimize: x\nsubject_to: {constraints}"));

    [Theory]
    [InlineData("mean((1 + r*w[1] + s*w[2])^-2)", "sum(w) == 1", true)]
    [InlineData("mean((1 + r*w[1] + s*w[2])^-2)", "sum(w) == 1.2", false)]
    [InlineData("mean((1 + r*w[1] + s*w[2])^-2)", "sum(w) >= 1", false)]
    [InlineData("1/x + x^-3", "2*x >= 1", true)]
    [InlineData("1/x", "x >= 0", false)]
    [InlineData("1/x", "x + y >= 1", false)]
    [InlineData("1/(5 - x - y)", "3*x + 3*y <= 14", true)]
    [InlineData("1/(5 - x - y)", "x + y + x^2 <= 4", false)]
    public void A_linear_constraint_can_keep_a_divisor_from_its_pole(string cost, string row, bool isConvex) =>
        Assert.Equal(isConvex, IsConvex($"minimize: {cost}\nsubject_to: ['{row}']"));

    [Theory]
    [InlineData("minimize: x^2 + x*y + y^2 - 3*x", -3)]
    [InlineData("maximize: 3*x - x*x - x*y - y*y - abs(y)", 7.0 / 3)]
    [InlineData("minimize: sqrt(x^2 + x*y + y^2 + 3) - x/2", 1.4142135623730951)]
    [InlineData("minimize: log(exp(x) + exp(-x) + exp(y) + exp(-y))", 1.3862943611198906)]
    [InlineData("minimize: (x + 6)*log(x + 6) - 2*(x + 6) + y^2/(x + 6)", -Math.E)]
    public async Task A_model_that_is_seen_to_be_convex_gets_a_true_bound(string objective, double optimum)
    {
        const string Box = "variables: {x: {lower: -5, upper: 5}, y: {lower: -5, upper: 4}}\n";
        var result = await Bench.SolveAsync(Box + objective);

        Assert.Equal(SolveStatus.Optimal, result.Status);
        Assert.Equal(optimum, result.Objective, 1e-5);
        Assert.InRange((result.Maximize ? -1 : 1) * (optimum - result.Bound!.Value), -1e-12, 1e-5);
    }

    private static void AssertConvex(string cost)
    {
        Assert.True(IsConvex($"minimize: {cost}"));
        Assert.True(IsConvex($"maximize: -({cost})"));
    }

    private static bool IsConvex(string model) => CompositeForm.Of(ModelText.Read(Head + model)).IsConvex;
}
