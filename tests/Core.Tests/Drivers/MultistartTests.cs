namespace CompositeOpt.Core.Tests.Drivers;

public sealed class MultistartTests
{
    [Theory]
    [InlineData(1)]
    [InlineData(1e-8)]
    public async Task Two_minima_stay_distinct_in_any_unit_of_the_objective(double unit)
    {
        var solution = await CompositeSolver.SolveAsync(TiltedWells(unit), new SolverOptions { Starts = 8 });
        Assert.Equal([-1, 1], solution.Starts.Select(start => Math.Sign(start.Objective)));
        Assert.Equal(8, solution.Starts.Sum(start => start.Count));
    }

    [Fact]
    public async Task Starts_that_were_never_begun_are_not_claimed()
    {
        var solution = await CompositeSolver.SolveAsync(
            TiltedWells(1), new SolverOptions { Starts = 8 }, cancellation: new CancellationToken(canceled: true));
        Assert.Equal(SolveStatus.Cancelled, solution.Status);
        Assert.Contains("the best of 1 of the 8 starts", solution.Message, StringComparison.Ordinal);
    }

    /// <summary>
    /// A multiple of (x² − 1)² + x/2, which has a negative minimum near −1 and a positive one near 1.
    /// </summary>
    private static CompositeProblem TiltedWells(double unit) => new()
    {
        Start = [1.5],
        Lower = [-2],
        Upper = [2],
        Objective = new()
        {
            Smooth = (x, slope) =>
            {
                var well = (x[0] * x[0]) - 1;
                slope[0] = unit * ((4 * x[0] * well) + 0.5);
                return unit * ((well * well) + (x[0] / 2));
            },
        },
    };
}
