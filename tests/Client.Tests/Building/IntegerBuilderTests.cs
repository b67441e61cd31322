using static CompositeOpt.Functions;

namespace CompositeOpt.Client.Tests.Building;

public sealed class IntegerBuilderTests
{
    [Fact]
    public async Task Integer_variables_of_both_stages_are_whole()
    {
        var model = new ModelBuilder();
        var lease = model.BinaryVariables("lease", 2);
        var need = model.Column("need", [1, 5, 9]);
        var hired = model.SecondStage("hire", stage =>
        {
            var vans = stage.IntegerVariable("vans", lower: 0);
            stage.Minimize(9 * vans);
            stage.SubjectTo((4 * vans) + (4 * lease[0]) + (7 * lease[1]) >= need);
        });
        model.Minimize((8 * lease[0]) + (11 * lease[1]) + Mean(hired));
        var problem = model.Build();

        await using var optimizer = new Optimizer(new OptimizerOptions { Threads = 1 });
        var result = await optimizer.SolveAsync(problem);

        Assert.Equal(1e-4, problem.Options.Tolerance);
        Assert.Equal(SolveStatus.Optimal, result.Status);
        Assert.Equal([0, 1], result.Variables[0].Values);
        Assert.Equal(14, result.Objective, 1e-9);
    }
}
