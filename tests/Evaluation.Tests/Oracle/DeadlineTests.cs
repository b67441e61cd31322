using CompositeOpt.Core.Loop;
using CompositeOpt.Core.Risk;
using CompositeOpt.Evaluation.Blocks;
using CompositeOpt.Evaluation.Blocks.Queries;
using CompositeOpt.Evaluation.Oracle;
using CompositeOpt.Modeling.Scenarios;

namespace CompositeOpt.Evaluation.Tests.Oracle;

/// <summary>Here some passes never end unless they are cancelled, so a solve that ends has heeded its limit.</summary>
public sealed class DeadlineTests
{
    private const int Scenarios = 100_000;

    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(60);

    [Theory]
    [InlineData(true, 1)]
    [InlineData(false, 1)]
    [InlineData(false, 3)]
    public async Task A_point_that_cannot_be_priced_in_time_is_returned_with_no_claim(bool cancels, int starts)
    {
        using var stop = new CancellationTokenSource();
        using var bench = new Bench(Models.CutSets(Scenarios));
        var blocks = new Stalling(bench, query => query is not LoadQuery && query.At.ScenarioLimit == Scenarios);
        var hooks = new SolveHooks { OnIteration = cancels ? _ => stop.Cancel() : null };
        var options = new SolverOptions { TimeLimit = cancels ? null : TimeSpan.FromSeconds(0.5), Starts = starts };
        var result = await ModelSolver.SolveAsync(bench.Form, blocks, options, hooks, stop.Token).WaitAsync(Patience);

        Assert.Equal(cancels ? SolveStatus.Cancelled : SolveStatus.Limit, result.Status);
        Assert.StartsWith(cancels ? "The solve was cancelled" : "The time limit of 0.5 s", result.Message);
        Assert.DoesNotContain("best", result.Message, StringComparison.Ordinal);
        Assert.Equal(double.NaN, result.Violation);
        Assert.Equal(double.NaN, result.Constraints[0].Value);
        Assert.Empty(result.Measures);
        Assert.All(result.Variables[0].Values, value => Assert.InRange(value, 0.5, 4));
        Assert.Contains("before every figure", Assert.Single(result.Warnings), StringComparison.Ordinal);
    }

    [Fact]
    public async Task The_time_limit_ends_the_pass_that_finds_the_linear_constraints()
    {
        using var bench = new Bench(Models.All["tail limit"]);
        var blocks = new Stalling(bench, query => query is not LoadQuery);
        var options = new SolverOptions { TimeLimit = TimeSpan.FromSeconds(0.1) };
        var result = await ModelSolver.SolveAsync(bench.Form, blocks, options, new(), default).WaitAsync(Patience);

        Assert.Equal(SolveStatus.Limit, result.Status);
        Assert.Equal("The time limit of 0.1 s was reached before any point was evaluated.", result.Message);
    }

    [Fact]
    public async Task A_failure_probability_that_takes_too_long_is_left_out_of_a_solved_result()
    {
        using var stop = new CancellationTokenSource();
        using var bench = new Bench(Models.CutSets(Scenarios));
        var blocks = new Stalling(bench, query => query is MomentsQuery) { OnStall = stop.Cancel };
        var options = new SolverOptions { LowerModel = LowerModel.CuttingPlane };
        var result = await ModelSolver.SolveAsync(bench.Form, blocks, options, new(), stop.Token).WaitAsync(Patience);

        Assert.Equal(SolveStatus.Stationary, result.Status);
        Assert.InRange(result.Violation, 0, 1e-6);
        Assert.Equal(double.NaN, result.Constraints[0].FailureProbability);
        Assert.Contains("before every figure", Assert.Single(result.Warnings), StringComparison.Ordinal);
    }

    [Fact]
    public async Task A_message_names_the_whole_time_limit()
    {
        var options = new SolverOptions { TimeLimit = TimeSpan.FromMilliseconds(1) };
        using var bench = new Bench(Models.All["tail limit"]);
        var result = await bench.SolveAsync(options, new SolveHooks { OnStep = (_, _, _) => Task.Delay(100) });
        Assert.StartsWith("The time limit of 0.001 s was reached", result.Message, StringComparison.Ordinal);
    }

    [Fact]
    public void Scans_of_values_that_are_at_hand_heed_a_cancellation()
    {
        using var bench = new Bench(Models.CutSets(10_000));
        using var chunks = ScenarioChunks.Load(bench.Form, new ScenarioRange(0, 10_000), budget: 0, default);
        var scenarios = new ChunkSet(bench.Form, chunks);
        var at = new MeasurePoint(10_000) { Inputs = new double[bench.Form.Inputs.Length] };
        scenarios.Answer(new SummaryQuery(at, 8), default);

        var cancelled = new CancellationToken(canceled: true);
        var moments = new MomentsQuery(at, Density.One);
        BlockQuery[] scans = [new SummaryQuery(at, 8), new BracketQuery(at, 0, 1, 1), moments];
        foreach (var scan in scans)
            Assert.Throws<OperationCanceledException>(() => scenarios.Answer(scan, cancelled));
        var selection = new Selection(at.Inputs, Smoothing: 0, Threshold: 0);
        Assert.Throws<OperationCanceledException>(() => scenarios.Select(at, selection, cancelled));
    }

    private sealed class Stalling(IScenarioBlocks blocks, Func<BlockQuery, bool> stalls) : IScenarioBlocks
    {
        public IReadOnlyList<ScenarioRange> Ranges => blocks.Ranges;

        public ComputePool Pool => blocks.Pool;

        public Action? OnStall { get; init; }

        public async Task<TAnswer> AskAsync<TAnswer>(BlockQuery<TAnswer> query, CancellationToken cancellation)
            where TAnswer : BlockAnswer<TAnswer>
        {
            if (stalls(query))
            {
                OnStall?.Invoke();
                await Task.Delay(Timeout.Infinite, cancellation);
            }

            return await blocks.AskAsync(query, cancellation);
        }
    }
}
