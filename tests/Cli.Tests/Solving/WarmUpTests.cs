using CompositeOpt.Cli.Solving;

namespace CompositeOpt.Cli.Tests.Solving;

/// <summary>Nobody waits for a warm-up, so a fault in one of its models would only make solves slower.</summary>
public sealed class WarmUpTests
{
    [Theory]
    [InlineData(WarmUp.Wide, SolveStatus.Optimal)]
    [InlineData(WarmUp.Tail, SolveStatus.Stationary)]
    [InlineData(WarmUp.TwoStage, SolveStatus.Optimal)]
    public async Task Each_model_of_the_warm_up_is_solved(string model, SolveStatus expected)
    {
        await using var optimizer = new Optimizer(new OptimizerOptions { Threads = 1 });
        var result = await optimizer.SolveAsync(Problem.Parse(model));
        Assert.Equal(expected, result.Status);
    }
}
