using CompositeOpt.Formats.ModelFiles;
using CompositeOpt.Modeling.Expressions;
using CompositeOpt.Modeling.Problems;
using CompositeOpt.Modeling.Scenarios;
using static CompositeOpt.Tests.ModelText;

namespace CompositeOpt.Formats.Tests.ModelFiles;

public class ModelFileTests
{
    public const string Everything = """
        name: Größe
        variables:
          x: &box {size: n, lower: [0, -inf], upper: 4}
          z: {<<: *box, upper: .inf, start: 1}
        parameters: {n: 2, target: 0.01, cap: [3, inf]}
        scenarios:
          count: 1e3
          seed: 7
          random:
            idle: uniform(0, 1)
            d: {size: 2, distribution: "normal([1, 2], 0.5)"}
            kind: discrete([1, 2], [0.5, 0.5])
          correlation: {of: [d], matrix: [[1, 0.5], [0.5, 1]]}
        define:
          g[k in 1..n]: d[k] - x[k]
          cost: sum(y)*kind
        recourse:
          unused:
            variables: {w: {lower: 0}}
            minimize: w*idle
          repair:
            variables: {y: {size: 2, lower: 0}}
            minimize: cost
            subject_to:
              - y[k] >= g[k] for k in 1..2
        maximize: -sum(x + z) - cvar(repair, 0.9)
        subject_to:
          - bpf(max(g)) <= target
          - 0 <= z[k] - x[k] <= 1 for k in 1..2 if k > 1
          - x <= cap
        options: {tolerance: 1e-4}
        """;

    private const string Simple = "variables: {x: }\nminimize: x\n";
    private const string Sampled = Simple + "scenarios:\n  count: 9\n  random:\n    a: normal(0, 1)\n";
    private const string WithVector = Sampled + "    b: {size: 2, distribution: exponential(1)}\n";
    private const string WithRecourse = Sampled + "recourse: {q: {variables: {y: }, minimize: y}}\n";
    private const string WithoutObjective = "variables: {x: }\nscenarios: {count: 9, random: {a: exponential(1)}}\n";

    [Fact]
    public void Variables_take_their_bounds_and_starts()
    {
        var variables = Read(Everything).Variables;
        Assert.Equal(["x", "z"], variables.Select(variable => variable.Name));
        Assert.Equal([0, double.NegativeInfinity], variables[0].Lower);
        Assert.Equal([2, 0], variables[0].Start);
        Assert.Equal([0, double.NegativeInfinity], variables[1].Lower);
        Assert.Equal([double.PositiveInfinity, double.PositiveInfinity], variables[1].Upper);
    }

    [Fact]
    public void Chains_loops_and_vectors_become_single_constraints() => Assert.Equal(
        [
            ("bpf(max(g)) <= target", Relation.BufferedProbabilityAtMost, 0.01),
            ("0 <= z[k] - x[k] for k = 2", Relation.AtLeast, 0),
            ("z[k] - x[k] <= 1 for k = 2", Relation.AtMost, 1),
            ("x <= cap (entry 1)", Relation.AtMost, 3),
        ],
        Read(Everything).Constraints.Select(each => (each.Origin.Text, each.Relation, each.Right.Value)));

    [Fact]
    public void Only_the_columns_and_second_stages_in_use_are_kept()
    {
        var model = Read(Everything);
        Assert.Equal(["d[1]", "d[2]", "kind"], model.Scenarios!.Columns);
        var stage = Assert.Single(model.SecondStages);
        Assert.Equal("repair", stage.Name);
        Assert.Equal([0, 1], stage.Constraints.Select(constraint => constraint.Left.Index));
        Assert.Equal(0, Graph.Reachable([model.Objective]).Single(node => node.Operation == Leaf.Recourse).Index);
    }

    [Fact]
    public void Variables_are_numbered_in_the_order_of_the_file() =>
        Assert.Equal(21, ValueAt(Read("variables: {a: {upper: 0*b}, b: }\nminimize: a + 10*b").Objective, 1, 2));

    [Fact]
    public void Overrides_replace_the_sample_and_parameters()
    {
        static ModelOverrides Set(string name, double value) =>
            new() { Parameters = new Dictionary<string, double> { [name] = value } };
        var model = Read(Everything, Set("target", 0.2) with { Samples = 5, Seed = 8 });
        var sample = Assert.IsType<SampledScenarios>(model.Scenarios);
        Assert.Equal((5, 8UL, 0.2), (sample.Count, sample.Seed, model.Constraints[0].Right.Value));
        var error = Assert.Throws<InputException>(() => Read(Everything, Set("targt", 1)));
        Assert.Contains("did you mean 'target'", error.Cause, StringComparison.Ordinal);
        Assert.Throws<InputException>(() => Read(Simple, new() { Samples = 5 }));
    }

    [Theory]
    [InlineData("x <= 5\n  - 2")]
    [InlineData("x\n  - 2 <= 1")]
    [InlineData("x <= 5\n  - k for k in 2..3 if k != 3")]
    public void A_constraint_may_continue_with_a_minus(string constraint)
    {
        var read = Assert.Single(Read($"{Simple}subject_to:\n- {constraint}").Constraints);
        Assert.Equal(ValueAt(read.Right, 3), ValueAt(read.Left, 3));
    }

    [Fact]
    public void Options_are_passed_on_with_their_place()
    {
        var options = ModelFile.Parse(Everything, "m.yaml").Options;
        Assert.Equal([new("tolerance", "1e-4", new("m.yaml", 31, 11))], options);
    }

    [Fact]
    public void Json_is_a_model_file()
    {
        var model = Read("{\n\t\"variables\": {\"x\": {\"lower\": null}},\n\t\"minimize\":\"2*x\"\n}");
        Assert.Equal(6, ValueAt(model.Objective, 3));
    }

    [Theory]
    [InlineData("§", "empty")]
    [InlineData("§variables: {x: }", "no objective")]
    [InlineData("§minimize: 1", "no 'variables'")]
    [InlineData(Simple + "§maximize: x", "both")]
    [InlineData(Simple + "§subjectto: []", "did you mean 'subject_to'")]
    [InlineData(Simple + "§minimize: x", "duplicate key 'minimize'; it is also on line 2")]
    [InlineData(Simple + "---\n§a: 1", "second YAML document")]
    [InlineData("variables:\n  x: {lower: 0}\nparameters:\n§\tL: 5", "not tabs")]
    [InlineData("variables: {x: {§lowr: 0}}", "did you mean 'lower'")]
    [InlineData("variables: {x: {§lower:0}}", "space after the colon")]
    [InlineData("variables: {x: {lower: 0,§5}}", "decimal point")]
    [InlineData("variables: {x: {lower: §2, upper: 1}}", "cross")]
    [InlineData("variables: {x: {size: 3, lower: §[1, 2]}}", "list of 2")]
    [InlineData("variables: {x: {size: §0}}", "from 1 to")]
    [InlineData("variables: {§my x: }", "not a name")]
    [InlineData("variables: {x: }\nparameters: {x: 1}\nminimize: §x", "two meanings")]
    [InlineData(Simple + "parameters: {p: §x}", "must be a constant")]
    [InlineData(Simple + "define: {a: b, b: 1 + §a}", "a -> b -> a")]
    [InlineData(Simple + "define: {idle: §nothing}", "unknown name")]
    [InlineData(Simple + "define:\n  a: 1\n  §a[i in 1..2]: 2", "defined twice")]
    [InlineData(Simple + "define:\n  a[i in §[1, 3]]: 2", "consecutive")]
    [InlineData(Simple + "subject_to:\n- x <= 1\n  §- 2*x <= 5", "line up the dashes")]
    [InlineData(Simple + "parameters: {p: [1,§000, 2,500]}", "without commas")]
    [InlineData(Simple + "subject_to:\n- §x < 1", "cannot use '<'")]
    [InlineData(Simple + "subject_to:\n- x §= 1", "'=='")]
    [InlineData(Simple + "subject_to:\n- §x + 1", "compare two sides")]
    [InlineData(Simple + "subject_to:\n- §0 <= x >= 1", "all be the same")]
    [InlineData(Simple + "subject_to:\n- §x >= inf", "nothing can meet")]
    [InlineData(Simple + "subject_to:\n- §bpf(x) <= 0.1", "no 'scenarios'")]
    [InlineData(Sampled + "subject_to:\n- bpf(a - x) <= §0", "above 0")]
    [InlineData(Sampled + "subject_to:\n- §bpf(a - x) >= 0.1", "bpf(e) <= q")]
    [InlineData(Sampled + "subject_to:\n- §cvar(a - x, 95) <= 0", "below 1")]
    [InlineData(Sampled + "    b: §normal(0, -1)", "standard deviation")]
    [InlineData(Sampled + "    b: §normel(0, 1)", "did you mean 'normal'")]
    [InlineData(Sampled + "    b: §discrete([1, 2], [0.5, 0.4])", "sum to 1")]
    [InlineData(Sampled + "    b: normal(§a, 1)", "must be a constant")]
    [InlineData(Sampled + "    b: {size: 2, distribution: §normal(0, 1)}", "put quotes")]
    [InlineData(Sampled + "  §file: a.csv", "belongs to a table")]
    [InlineData(WithVector + "  correlation: {of: [a, b], matrix: §-0.9}", "semidefinite")]
    [InlineData(WithRecourse + "subject_to: [§y <= 1]", "no value outside")]
    [InlineData(Simple + "scenarios: {file: §missing.csv}", "no file")]
    [InlineData(WithoutObjective + "minimize: §a*x", "such as mean(...)")]
    public void A_fault_is_reported_where_it_stands(string text, string cause) => AssertRefused(text, cause);

    [Fact]
    public void Indenting_with_a_tab_is_named()
    {
        var error = Assert.Throws<InputException>(() => Read("variables:\n\tx: {lower: 0}\nminimize: x"));
        Assert.Contains("not tabs", error.Cause, StringComparison.Ordinal);
        Assert.Equal(2, error.Location!.Line);
    }
}
