using static CompositeOpt.Functions;

namespace CompositeOpt.Client.Tests.Building;

public sealed class ModelBuilderTests
{
    public static TheoryData<string, Action<ModelBuilder>> Faults => new()
    {
        { "no number lies within the bounds", m => m.Variable("x", 2, 1) },
        { "there is a variable 'x' already", m => _ = m.Variable("x") + m.Variable("x") },
        { "mixes parts of two models", m => _ = m.Variable("x") + new ModelBuilder().Variable("y") },
        { "the level alpha", m => Cvar(m.Column("d", [1, 2]), 1) },
        { "the target of Bpf", m => _ = Bpf(m.Variable("x")) <= 0 },
        { "has 1 numbers", m => _ = m.Column("a", [1, 2]) + m.Column("b", [1]) },
        { "no finite number in scenario 2", m => m.Column("a", [1, double.NaN]) },
        { "and not both", m => _ = m.Column("a", [1]) + m.Random("b", Marginal.Normal(0, 1)) },
        { "in normal(", m => Marginal.Normal(0, -1) },
        { "call Sample", m => m.Minimize(Mean(m.Variable("x") * m.Random("b", Marginal.Normal(0, 1)))) },
        { "there is no objective", m => m.Variable("x") },
        { "the divisor is zero", m => _ = m.Variable("x") / 0 },
        { "plain variables", m => VariableSet.Sparse([2 * m.Variable("x")], 1) },
        { "must be smooth", m => m.Simulate("s", 1, Abs(m.Variable("x"))) },
        { "need scenarios", m => m.Minimize(Mean(m.Simulate("s", 1, m.Variable("x"))[0])) },
        {
            "has no value outside that stage", m =>
            {
                Expr y = 0;
                m.SecondStage("s", stage =>
                {
                    y = stage.Variable("y", 0);
                    stage.Minimize(y + m.Column("d", [1]));
                });
                m.Minimize(m.Variable("x") + y);
            }
        },
    };

    [Fact]
    public async Task A_model_in_CSharp_draws_the_sample_of_its_file_and_finds_the_same_design()
    {
        var model = new ModelBuilder();
        var area = model.Variable("area", 100, 2000);
        model.Sample(20_000, seed: 5);
        var load = model.Random("load", Marginal.Gumbel(120_000, 9000));
        var strength = model.Random("strength", Marginal.Normal(355, 20));
        model.Minimize(area);
        model.SubjectTo(Bpf((load / area) - strength) <= 0.01);

        var built = await SolveAsync(model.Build());
        var read = await SolveAsync(Problem.Parse("""
            variables: {area: {lower: 100, upper: 2000}}
            scenarios: {count: 20000, seed: 5, random: {load: "gumbel(120000, 9000)", strength: "normal(355, 20)"}}
            minimize: area
            subject_to: [bpf(load/area - strength) <= 0.01]
            """));

        Assert.Equal(read.Objective, built.Objective, 1e-9 * read.Objective);
        Assert.Equal(0.01, built.Constraints[0].Value, 1e-6);
        Assert.Equal("Bpf((load / area) - strength) <= 0.01", built.Constraints[0].Text);
    }

    [Fact]
    public async Task Two_second_stages_on_weighted_columns_give_the_newsvendors_quantile()
    {
        // A unit costs 1 and a shortage 4, so the order is the 3/4 quantile of the demand.
        var model = new ModelBuilder();
        var order = model.Variable("order", 0);
        var demand = model.Column("demand", [10, 20, 30, 1000]);
        model.Weights([2, 6, 2, 0]);
        var shortage = model.SecondStage("shortage", stage =>
        {
            var missing = stage.Variable("missing", 0);
            stage.Minimize(3 * missing);
            stage.SubjectTo(order + missing >= demand);
        });
        var sales = model.SecondStage("sales", stage =>
        {
            var sold = stage.Variable("sold", 0);
            stage.Maximize(sold);
            stage.SubjectTo(sold <= order);
            stage.SubjectTo(sold <= demand);
        });
        model.Minimize(order + Mean(shortage - sales));

        var result = await SolveAsync(model.Build());
        Assert.Equal((SolveStatus.Optimal, 3), (result.Status, result.Scenarios));
        Assert.Equal(20, result.Variables[0].Values[0], 1e-5);
        Assert.Equal(20 + (0.2 * 30) - 18, result.Objective, 1e-5);
    }

    [Fact]
    public async Task Vectors_and_equalities_give_the_nearest_point_of_a_plane()
    {
        var model = new ModelBuilder();
        var x = model.Variables("x", 3);
        model.Maximize(-Dot(x, x));
        model.SubjectTo(Dot([1.0, 2.0, 2.0], x).EqualTo(Sqrt(81)));

        var result = await SolveAsync(model.Build());
        Assert.Equal(-9, result.Objective, 1e-5);
        Assert.Equal([1, 2, 2], result.Variables[0].Values.Select(value => Math.Round(value, 2)));
    }

    [Fact]
    public async Task Sets_serve_as_constraints_and_as_penalties()
    {
        var model = new ModelBuilder();
        var x = model.Variables("x", 2, start: 0.3);
        var y = model.Variable("y", start: 4);
        var allowed = VariableSet.OneOf(y, (0, 0), (5, double.PositiveInfinity));
        model.Minimize(Pow(x[0] - 0.3, 2) + Pow(x[1] - 0.4, 2) + Pow(y - 4, 2) + Dist2(allowed));
        model.Within(VariableSet.Outside(x, [0, 0], 1));

        Assert.Equal(0.25 + 0.5, (await SolveAsync(model.Build())).Objective, 1e-4);
    }

    [Theory]
    [MemberData(nameof(Faults), DisableDiscoveryEnumeration = true)]
    public void A_fault_is_named(string complaint, Action<ModelBuilder> describe)
    {
        var fault = Assert.Throws<InputException>(() =>
        {
            var model = new ModelBuilder();
            describe(model);
            return model.Build();
        });
        Assert.Contains(complaint, fault.Message, StringComparison.Ordinal);
    }

    private static async Task<SolveResult> SolveAsync(Problem problem)
    {
        await using var optimizer = new Optimizer();
        return await optimizer.SolveAsync(problem);
    }
}
