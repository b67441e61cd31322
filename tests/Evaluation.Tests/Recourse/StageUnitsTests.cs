using CompositeOpt.Core.Oracles;
using CompositeOpt.Evaluation.Kernels;
using CompositeOpt.Evaluation.Recourse;
using CompositeOpt.Evaluation.Recourse.Forms;
using CompositeOpt.Evaluation.Splitting;
using static CompositeOpt.Evaluation.Tests.Recourse.TwoStage;

namespace CompositeOpt.Evaluation.Tests.Recourse;

public class StageUnitsTests
{
    [Theory]
    [InlineData("Linear", 10)]
    [InlineData("Quadratic", 10)]
    [InlineData("Smooth", 10)]
    [InlineData("Linear", 3)]
    [InlineData("Quadratic", 3)]
    [InlineData("Smooth", 0)]
    public Task A_planted_optimum_is_found_whatever_the_units(string kind, int orders) =>
        Property.ForAllAsync(CsCheck.Gen.Int.Uniform, 150, async seed =>
        {
            var planted = PlantedStage.Draw(new Random(seed), Enum.Parse<StageKind>(kind), orders);

            var result = await SolveAsync(planted.Model);

            Assert.Equal(SolveStatus.Optimal, result.Status);
            Property.AssertClose(planted.Optimum, result.Objective, 1e-6);
        });

    [Theory]
    [InlineData("0.1*y + z", "0.1*y + z >= d", false)]
    [InlineData("y + z", "y + z >= 1e5*d", false)]
    [InlineData("y + z", "y + z >= 1e7*d", true)]
    [InlineData("y + z", "y + z >= 1e-3*d", true)]
    [InlineData("y + z", "y + z >= d; y <= 1e15", false)]
    [InlineData("1e-12*y + z", "1e-12*y + z >= d", true)]
    [InlineData("1e-12*d*y + z", "1e-12*x*y + z >= d", true)]
    public void A_linear_stage_keeps_its_units_while_they_are_moderate(string cost, string row, bool changes)
    {
        var model = Parse("lower: 0", "lower: 0", cost, row, "x + mean(q)");

        Assert.Equal(changes, new StageFunction(model, model.SecondStages[0]).Units is not null);
    }

    [Fact]
    public async Task A_tiny_row_is_not_taken_for_rounding()
    {
        var model = Parse("lower: 0, upper: 10", "lower: 0", "3*y + z", "1e-9*(x + y) >= 1e-9*d", "1.5*x + mean(q)");

        var result = await SolveAsync(model);

        Assert.Equal(SolveStatus.Optimal, result.Status);
        Assert.Equal(7, result.Objective, 1e-9);
    }

    [Theory]
    [InlineData("y + z", 1e-9)]
    [InlineData("y + z", 1e9)]
    [InlineData("y^2 + z", 1e-9)]
    [InlineData("exp(y) + z", 1e9)]
    public void A_violation_is_in_the_units_of_the_model(string cost, double unit)
    {
        var row = FormattableString.Invariant($"{unit}*(x + y) >= {unit}*d");
        var model = Parse("lower: 0", "lower: 0, upper: 1", cost, row, "x + mean(q)");
        var chunk = new Chunk(0, 3, 3);
        model.Scenarios!.Fill(new(0, 3), chunk.Data, chunk.Stride);
        using var evaluator = new StageFunction(model, model.SecondStages[0]).Open(new(0, 3));

        var cut = Assert.Single(evaluator.Evaluate(new Probe([2], [2]), Fidelity.Exact, [chunk], 1, default));

        Assert.Equal(3, cut.Value / unit, 1e-9);
        Assert.Equal(-1, cut.Slope[0] / unit, 1e-9);
    }

    [Fact]
    public void Bounds_and_decisions_are_in_the_units_of_the_model()
    {
        const string Bounds = "lower: 2e12, upper: 4e12";
        var model = Parse("lower: 0", Bounds, "1e-12*y + 3*z", "1e-12*y + z >= d - x", "x + mean(q)");

        var rows = new SecondStageTable(model).Rows([new("x", false, [0])]).ToList();

        static bool Agree(double expected, double found) => Math.Abs(expected - found) <= 1e-15 * expected;
        Assert.Equal([2, 2, 10], rows.Select(row => row.Values[0]), Agree);
        Assert.Equal([2e12, 2e12, 4e12], rows.Select(row => row.Values[2]), Agree);
        Assert.Equal([0, 0, 2], rows.Select(row => row.Values[3]), Agree);
    }
}
