using CompositeOpt.Evaluation.Recourse;
using CompositeOpt.Evaluation.Recourse.Forms;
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
    [InlineData("1e-3*y + z", "1e-3*y + z >= d", false)]
    [InlineData("1e-12*y + z", "1e-12*y + z >= d", true)]
    [InlineData("1e-12*x*y + z", "1e-12*d*y + z >= d", false)]
    public void Only_constants_of_very_different_sizes_change_the_units(string cost, string row, bool changes)
    {
        var model = Parse("lower: 0", "lower: 0", cost, row, "x + mean(q)");

        Assert.Equal(changes, new StageFunction(model, model.SecondStages[0]).Units is not null);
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
