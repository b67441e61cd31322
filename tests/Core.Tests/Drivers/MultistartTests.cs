using CompositeOpt.Core.Loop;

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

    [Fact]
    public async Task Any_checkpoint_resumes_to_the_same_outcome_and_repeats_no_iteration_of_any_start()
    {
        var options = new SolverOptions { Starts = 4 };
        async Task<(Outcome Outcome, List<byte[]> Saved)> SolveAsync(byte[]? resume)
        {
            List<byte[]> saved = [];
            Task Save(Func<byte[]> make)
            {
                saved.Add(make());
                return Task.CompletedTask;
            }

            var hooks = new SolveHooks { OnCheckpoint = Save, Resume = resume };
            return (await CompositeSolver.RunAsync(TiltedWells(1), options, hooks, CancellationToken.None), saved);
        }

        // There is a checkpoint after each iteration, and one at the end of each start.
        var (whole, checkpoints) = await SolveAsync(null);
        Assert.Equal(whole.Counts.Inner() + options.Starts, checkpoints.Count);
        foreach (var (index, checkpoint) in checkpoints.Index())
        {
            var (resumed, later) = await SolveAsync(checkpoint);
            Assert.Equal(checkpoints.Count - index - 1, later.Count);
            Assert.Equal((whole.Message, whole.Counts), (resumed.Message, resumed.Counts));
            Assert.Equal(whole.Point, resumed.Point);
            Assert.Equal(whole.RowMultipliers, resumed.RowMultipliers);
            Assert.Equal(whole.Starts, resumed.Starts);
        }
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
