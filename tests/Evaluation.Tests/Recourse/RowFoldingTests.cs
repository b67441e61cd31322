using CompositeOpt.Evaluation.Extensive;
using CompositeOpt.Evaluation.Recourse;
using CompositeOpt.Formats.ModelFiles;
using CompositeOpt.Modeling.Problems;
using CompositeOpt.Numerics.Linear.Native;

namespace CompositeOpt.Evaluation.Tests.Recourse;

public class RowFoldingTests
{
    [Theory]
    [InlineData("y <= x; 2*y >= 1", 0)]
    [InlineData("-1 <= y - z <= x", 1)]
    [InlineData("y + 2*z <= x; -3*y - 6*z <= 4; y + 3*z >= 1", 2)]
    [InlineData("y <= d", 1)]
    [InlineData("d*y <= x", 1)]
    public void Rows_of_one_variable_and_multiples_of_a_row_take_no_room_in_a_basis(string rows, int kept)
    {
        var model = TwoStage.Parse("lower: 0", "lower: 0", "y + d*z", rows, "x + mean(q)");

        Assert.Equal(kept, new StageFunction(model, model.SecondStages[0]).Folding.Kept.Length);
    }

    [Theory]
    [InlineData(32, 96)]
    [InlineData(33, 66)]
    public async Task Random_bounds_are_folded_if_they_are_many_and_the_optimum_is_the_same(int hours, int kept)
    {
        var model = Dispatch(hours, "");
        var extensive = ExtensiveForm.Of(model);
        var optimum = new HighsSolver().Solve(extensive.Program).Objective + extensive.Offset;

        var result = await TwoStage.SolveAsync(model);

        Assert.Equal(kept, new StageFunction(model, model.SecondStages[0]).Folding.Kept.Length);
        Assert.Equal(SolveStatus.Optimal, result.Status);
        Assert.Equal(optimum, result.Objective, 1e-6 * optimum);
        Assert.True(result.Bound <= optimum * (1 + 1e-9));
    }

    [Fact]
    public async Task A_slight_curvature_leaves_the_optimum_of_a_folded_stage_as_it_is()
    {
        var linear = await TwoStage.SolveAsync(Dispatch(40, ""));

        var curved = await TwoStage.SolveAsync(Dispatch(40, "+ 1e-8*sum(gas^2)"));

        Assert.Equal(SolveStatus.Optimal, curved.Status);
        Assert.Equal(linear.Objective, curved.Objective, 2e-6 * linear.Objective);
    }

    [Theory]
    [InlineData("y + z", "2*y <= x; 3*y >= 6", 6)]
    [InlineData("y^2 + z", "2*y <= x; 3*y >= 6", 8)]
    [InlineData("y + 2*z", "y + z <= x; -2*y - 2*z <= -6", 6)]
    [InlineData("y + z", "y == x - 5; y + z >= 1", 6)]
    [InlineData("y + z", "y <= x; z <= x; y + z >= d", 6)]
    public async Task Bounds_that_leave_no_room_give_feasibility_cuts(string cost, string rows, double least)
    {
        var model = TwoStage.Parse("lower: 0", "lower: 0", cost, rows, "x + mean(q + 0*d)");

        var result = await TwoStage.SolveAsync(model);

        Assert.Equal(SolveStatus.Optimal, result.Status);
        Assert.Equal(least, result.Objective, 1e-5);
    }

    [Fact]
    public async Task Bounds_that_always_cross_are_named()
    {
        var model = TwoStage.Parse("lower: 0, upper: 1", "lower: 0", "y + d*z", "y <= x; z <= 9; y >= 2", "mean(q)");

        var result = await TwoStage.SolveAsync(model);

        Assert.Equal(SolveStatus.Infeasible, result.Status);
        Assert.Contains("y <= x", result.Message, StringComparison.Ordinal);
        Assert.Contains("y >= 2", result.Message, StringComparison.Ordinal);
        Assert.DoesNotContain("z <= 9", result.Message, StringComparison.Ordinal);
    }

    /// <summary>Wind has a random bound in each hour, and gas a sure one and a ramp. Nothing may be shed.</summary>
    private static Model Dispatch(int hours, string moreCost) => ModelFile.Parse($$"""
        variables:
          turbines: {lower: 0}
          plant: {lower: 0}
        scenarios:
          count: 6
          random:
            breeze: {size: {{hours}}, distribution: "uniform(0, 1)"}
            load: {size: {{hours}}, distribution: "uniform(5, 10)"}
        recourse:
          q:
            variables:
              wind: {size: {{hours}}, lower: 0}
              gas: {size: {{hours + 1}}, lower: 0}
            minimize: 3*sum(gas) {{moreCost}}
            subject_to:
              - wind <= breeze*turbines
              - gas <= plant
              - wind[t] + gas[t] >= load[t] for t in 1..{{hours}}
              - -0.2*plant <= gas[t + 1] - gas[t] <= 0.3*plant for t in 1..{{hours}}
        minimize: 20*turbines + 15*plant + mean(q)
        """, "m.yaml").Model;
}
