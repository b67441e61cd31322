using static CompositeOpt.Functions;

namespace CompositeOpt.Client.Tests.Building;

public sealed class IndexedTests
{
    private static readonly IndexSet Plants = IndexSet.Of("plants", "Gas 1", "Hydro");
    private static readonly IndexSet Hours = IndexSet.Range("hours", 1, 3);

    [Fact]
    public async Task The_planning_example_has_one_answer_in_both_languages()
    {
        var model = new ModelBuilder("Road salt");
        var depots = model.ReadSet("depots", Salt("depots.csv"), "depot");
        var towns = model.ReadSet("towns", Salt("winters.csv"), "town");
        var roads = model.ReadTuples("roads", Salt("roads.csv"), [depots, towns], "from", "to");
        var price = model.ReadParameter(Salt("depots.csv"), "price", [depots], "depot");
        var room = model.ReadParameter(Salt("depots.csv"), "room", [depots], "depot");
        var haulage = model.ReadParameter(Salt("roads.csv"), "cost", [roads], "from", "to");
        var stock = model.VariablesOver("stock", [depots], lower: 0, upper: room);
        var need = model.ReadScenarios(Salt("winters.csv"), "need", id: "winter", [towns], "town");
        var supply = model.SecondStage("supply", stage =>
        {
            var sent = stage.VariablesOver("sent", [roads], lower: 0);
            var rushed = stage.VariablesOver("rushed", [towns], lower: 0);
            stage.Minimize(Dot(haulage, sent) + (160 * Sum(rushed)));
            stage.SubjectToEach(depots, d => Sum(sent.Slice(d)) <= stock[d]);
            stage.SubjectToEach(towns, t => Sum(sent.Slice(null, t)) + rushed[t] >= need[t]);
        });
        model.Minimize(Dot(price, stock) + Mean(supply));
        model.SubjectTo(Cvar(supply, 0.9) <= 60_000);
        var (built, loaded) = (model.Build(), Problem.Load(Salt("plan.yaml")));

        var (fromCode, fromFile) = (await SolveAsync(built), await SolveAsync(loaded));

        Assert.Equal(fromFile.Objective, fromCode.Objective, 2e-6 * fromFile.Objective);
        Assert.Equal(fromFile.Variables[0].Labels, fromCode.Variables[0].Labels);
        Assert.Equal(loaded.GetSecondStageTable().Columns, built.GetSecondStageTable().Columns);
        Assert.Equal("W001", built.GetSecondStageTable().Rows(fromCode.Variables).First().Scenario);
    }

    [Fact]
    public async Task Entries_pair_by_label_and_constraints_are_named_by_it()
    {
        var model = new ModelBuilder();
        var turned = IndexSet.Of("turned", "hydro", "Gas 1");
        var capacity = Indexed.Of([turned], plant => plant == "Hydro" ? 2 : double.PositiveInfinity);
        var cost = Indexed.Of([turned], plant => plant == "Hydro" ? 1 : 10);
        var output = model.VariablesOver("output", [Plants, Hours], lower: 0);
        model.Minimize(Sum(output * cost));
        model.SubjectTo(output <= capacity);
        model.SubjectToEach(Hours, t => Sum(output.Slice(null, t)) >= t.Number);

        var result = await SolveAsync(model.Build());

        Assert.Equal(15, result.Objective, 1e-5);
        Assert.Equal(1, result.Variables[0]["Gas 1", "3"], 1e-5);
        Assert.Equal("output <= capacity (entry Hydro, 1)", result.Constraints[0].Text);
        Assert.Equal("Sum(output.Slice(null, t)) >= t.Number for t = 3", result.Constraints[^1].Text);
    }

    [Fact]
    public void Products_and_slices_follow_the_labels_of_an_unsorted_set()
    {
        var some = IndexSet.Tuples("some", [Plants, Hours], [["Hydro", 3], ["Gas 1", 2], ["Hydro", 1]]);
        var matrix = Indexed.Of([Hours, some], entry => entry.ToString().Length);
        var byHour = Indexed.Of([some], pair =>
        {
            var (_, hour) = pair;
            return hour.Number;
        });

        Assert.Equal((false, true), (some.Contains("Gas 1", 1), some.Contains("hydro", 1)));
        Assert.Equal(11 * 6, matrix.Times(byHour).NumberAt(2));
        Assert.Equal(11 * 6, Indexed.Of([Hours], t => t.Number).Times(matrix).NumberAt("Hydro", 3));
        Assert.Equal(3, byHour.Slice("Hydro").NumberAt(3));
        Assert.Equal(2, byHour.Slice(null, 2).NumberAt("Gas 1"));
    }

    [Fact]
    public async Task A_sample_over_a_set_is_that_of_a_model_file()
    {
        var model = new ModelBuilder();
        model.Sample(50);
        var x = model.Variable("x");
        var available = model.RandomOver("available", [Plants], _ => Marginal.Uniform(0, 1));
        var used = model.SecondStage("used", stage =>
            stage.Maximize(Sum(stage.VariablesOver("y", [Plants], upper: available))));
        model.Minimize(Abs(x) - Mean(used));
        var written = Problem.Parse("""
            sets: {plants: [Gas 1, Hydro]}
            variables: {x: }
            scenarios: {count: 50, random: {available: {over: plants, distribution: "uniform(0, 1)"}}}
            minimize: abs(x) - mean(sum(available))
            """);

        Assert.Equal((await SolveAsync(written)).Objective, (await SolveAsync(model.Build())).Objective, 1e-5);
    }

    [Fact]
    public void A_slip_with_labels_is_refused()
    {
        var model = new ModelBuilder();
        var x = model.VariablesOver("x", [Plants]);
        static string Cause(Func<object> slip) => Assert.Throws<InputException>(slip).Cause;

        Assert.Contains("did you mean 'Hydro'", Cause(() => x["Hidro"]));
        Assert.Contains("different sets", Cause(() => x + Indexed.Of([IndexSet.Range("two", 1, 2)], _ => 1)));
        Assert.Contains("must be 1 labels", Cause(() => x["Hydro", 1]));
        Assert.Contains("twice", Cause(() => IndexSet.Of("s", "a", "a")));
        Assert.Contains("must be constants", Cause(() => model.VariablesOver("y", [Plants], upper: x)));
    }

    private static string Salt(string file) => Path.Combine(ReleasedFiles.Checkout, "examples", "salt", file);

    private static async Task<SolveResult> SolveAsync(Problem problem)
    {
        await using var optimizer = new Optimizer();
        var result = await optimizer.SolveAsync(problem);
        Assert.Equal(SolveStatus.Optimal, result.Status);
        return result;
    }
}
