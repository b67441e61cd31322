using CompositeOpt.Modeling.Expressions;
using CompositeOpt.Modeling.Language;
using static CompositeOpt.Tests.ModelText;

namespace CompositeOpt.Formats.Tests.ModelFiles;

public class FormulaTests
{
    private const string Preamble = """
        variables: {x: {size: 3}, y: }
        parameters: {r: [10, 20, 30], sets: [[1], [2, 3]], n: 2*half, half: 1.5, gamma: 4, i: 100}
        define:
          B[i in 1..2][j in 1..3]: 10*i + j
          step[t in 2..3]: x[t] - x[t-1]
          pair: [y, 2*y]
        minimize:
        """;

    [Theory]
    [InlineData("-y^2", -25)]
    [InlineData("2^3^2", 512)]
    [InlineData("2**-1 * y", 2.5)]
    [InlineData("y - 2 - 1", 2)]
    [InlineData("y / 2 / 5 * 3", 1.5)]
    [InlineData("y - 1 - 2 + 3 - 4 - x[1] - x[2] - (1 - y)", 2)]
    [InlineData("1_000_000 + 1e6 + .5 + 2. + 1E-1*10", 2000003.5)]
    [InlineData("y − 2 × 3", -1)]
    [InlineData("cos(pi) * gamma", -4)]
    [InlineData("sum(r*x)", 170)]
    [InlineData("sum(abs(x - 2))", 3)]
    [InlineData("sum(max(x, 2))", 8)]
    [InlineData("max(x) + min(x) + prod(x)", 13)]
    [InlineData("min(5)", 5)]
    [InlineData("max([-3])", -3)]
    [InlineData("sum(min(r[k] for k in K) for K in sets)", 30)]
    [InlineData("sum(-2) + prod(-3) + norm2(-7)", 2)]
    [InlineData("norm2(3, x[3])", 5)]
    [InlineData("sum(x[i] for i in 1..n) + i", 107)]
    [InlineData("sum(i*j for i in 1..3 for j in i+1..3)", 11)]
    [InlineData("sum(x[j] for i in 1..3 for j in 1..3 if j != i and not i == 1)", 8)]
    [InlineData("sum(i for i in 1..9 if 2 < i <= 4 or i >= 9)", 16)]
    [InlineData("max(min(x[k] for k in K) for K in sets)", 2)]
    [InlineData("sum(y for k in 2..1) + prod(y for k in 2..1)", 1)]
    [InlineData("B[2][3] + B[1, 2] + sum(B[1]) + sum(B)", 173)]
    [InlineData("sum(B[1..2, 1])", 11 + 21)]
    [InlineData("sum(B[1..2, 2..3]) + sum(B[2, 1..2])", 12 + 13 + 22 + 23 + 21 + 22)]
    [InlineData("x[sets[2][2]] + step[3] + sum(pair)", 21)]
    [InlineData("sum(x[2..3]) + sum([k for k in 1..3]*x)", 23)]
    [InlineData("min(y, inf) + huber(y, 2) + pos(-y)", 13)]
    public void A_formula_has_the_value_that_it_looks_like(string formula, double expected) =>
        Assert.Equal(expected, ValueAt(Read($"{Preamble} {formula}").Objective, 1, 2, 4, 5), 1e-12);

    [Theory]
    [InlineData("y + §gama", "did you mean 'gamma'")]
    [InlineData("y + §sqr(y)", "did you mean 'sqrt'")]
    [InlineData("y +\n   2*y\n\n   + §Y", "did you mean 'y'")]
    [InlineData(">-  # note\n   y +\n     §z", "unknown name 'z'")]
    [InlineData("|\n   y +\n   §z", "unknown name 'z'")]
    [InlineData("\"y \\x2b \\t y \\\n   + §z\"", "unknown name 'z'")]
    [InlineData("&anchor '  y + §z'", "unknown name 'z'")]
    [InlineData("sum(x[§k+1] for k in 1..3)", "index 4 is out of range: 'x' has entries 1 to 3 (where k = 3)")]
    [InlineData("step[§1]", "entries 2 to 3")]
    [InlineData("sum(sets[1..2, §2])", "this part of 'sets' has entries 1 to 1")]
    [InlineData("§x[1..2, 1]", "not a vector")]
    [InlineData("x[§half]", "whole number")]
    [InlineData("x[§y]", "must be a constant")]
    [InlineData("§y[1]", "not a vector")]
    [InlineData("§x", "is a vector")]
    [InlineData("sum(§x*pair)", "differ in size")]
    [InlineData("y + §log(-1)", "undefined")]
    [InlineData("y + §log(0)", "infinite")]
    [InlineData("1 + §y/(n - 3)", "divides by zero")]
    [InlineData("§y*inf", "infinity")]
    [InlineData("§huber(y, 0)", "must be positive")]
    [InlineData("huber(y, §y)", "must be a constant")]
    [InlineData("§huber(y)", "write huber(e, d)")]
    [InlineData("§max(y for k in 2..1)", "nothing to range over")]
    [InlineData("sum(x - §mean(x))", "not over the entries of a vector")]
    [InlineData("§bpf(y)", "bpf(e) <= q")]
    [InlineData("y + §normal(0, 1)", "is a distribution")]
    [InlineData("§x(1)", "write x[...]")]
    [InlineData("2§y", "a product needs '*'")]
    [InlineData("y*§(1 + y", "never closed")]
    [InlineData("y +§", "ends where")]
    [InlineData("y*0§,5", "decimal point")]
    [InlineData("y*5§%", "percentage")]
    [InlineData("§y <= 1", "is a comparison")]
    [InlineData("§`a b` + y", "put quotes")]
    [InlineData("§[1, 2]", "put quotes")]
    public void A_fault_is_reported_where_it_stands(string formula, string cause) =>
        AssertRefused($"{Preamble} {formula}", cause);

    [Theory]
    [InlineData("+")]
    [InlineData("-")]
    public void A_long_sum_is_one_node(string sign)
    {
        var terms = string.Join(sign, Enumerable.Range(1, 20_000).Select(i => $"x[{i}]"));
        var objective = Read($"variables: {{x: {{size: 20000}}}}\nminimize: {terms}").Objective;
        Assert.Equal((Operations.Sum, 20_000), (objective.Operation, objective.Arguments.Length));
    }

    [Fact]
    public void Every_operation_knows_its_text_and_place()
    {
        var objective = Read("variables: {x: }\nminimize: 1 + x*exp(x\n  - 2)/3").Objective;
        var origins = Graph.Reachable([objective]).Where(node => node.Operation is not Leaf)
            .Select(node => objective.Graph.OriginOf(node)!);
        string[] expected =
        [
            "x - 2 @m.yaml:2:21", "exp(x - 2) @m.yaml:2:17", "x*exp(x - 2) @m.yaml:2:15", "x*exp(x - 2)/3 @m.yaml:2:15",
            "1 + x*exp(x - 2)/3 @m.yaml:2:11",
        ];
        Assert.Equal(expected, origins.Select(origin => $"{origin.Text} @{origin.Location}"));
    }
}
