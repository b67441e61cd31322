using CompositeOpt.Core.Loop;
using CompositeOpt.Core.Oracles;

namespace CompositeOpt.Core.Tests.Loop;

public sealed class DeadlineTests
{
    [Fact]
    public async Task A_point_that_there_was_no_time_to_evaluate_is_not_called_the_best()
    {
        var options = new SolverOptions { TimeLimit = TimeSpan.FromMilliseconds(50) };
        var solver = new Solver(new EndlessOracle(), options, new SolveHooks());
        var outcome = await solver.RunAsync(null, CancellationToken.None);
        Assert.Equal(SolveStatus.Limit, outcome.Status);
        Assert.Equal(double.NaN, outcome.RowValues[0]);
        Assert.EndsWith("no time to evaluate it.", outcome.Message, StringComparison.Ordinal);
    }

    /// <summary>Never answers, but heeds its token.</summary>
    private sealed class EndlessOracle : ICompositeOracle
    {
        public ProblemShape Shape { get; } =
            new() { Start = [0], Region = new([0], [1], []), Rows = [RowKind.Objective], Terms = [] };

        public async Task<EvaluatedPoint> EvaluateAsync(
            double[] point, Approximation approximation, CancellationToken cancellation)
        {
            await Task.Delay(Timeout.Infinite, cancellation);
            throw new NotSupportedException();
        }

        public Task<TermCuts> EvaluateLinearisedAsync(
            Probe probe, Approximation approximation, bool workingSet, CancellationToken cancellation) =>
            throw new NotSupportedException();

        public Task<Cut[]> CarryAsync(
            Probe origin, CutSource[] sources, Probe move, Approximation approximation, bool workingSet,
            CancellationToken cancellation) => throw new NotSupportedException();

        public Task<InputException> ExplainUndefinedAsync(
            double[] point, Approximation approximation, CancellationToken cancellation) =>
            throw new NotSupportedException();
    }
}
