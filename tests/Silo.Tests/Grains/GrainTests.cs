using CompositeOpt.Contracts.Jobs;
using CompositeOpt.Contracts.Tables;
using CompositeOpt.Formats.Storage;
using CompositeOpt.Grains.Blocks;
using CompositeOpt.Silo.Tests.Rig;
using static CompositeOpt.Functions;

namespace CompositeOpt.Silo.Tests.Grains;

public sealed class GrainTests(TwoSilos silos) : IClassFixture<TwoSilos>
{
    public static TheoryData<string, Problem> TooLarge => new()
    {
        { "max-scenarios", Problem.Parse(Models.PortfolioText, new ModelFileOptions { Samples = 1_000_001 }) },
        { "max-memory-megabytes", Problem.Parse(Models.PortfolioText, new ModelFileOptions { Samples = 1_000_000 }) },
        { "max-blocks", Models.Portfolio with { ScenariosPerGrain = 1 } },
        { "max-variables", Problem.Parse("{variables: {x: {size: 101}}, minimize: sum(x^2)}") },
        { "max-expressions", Problem.Parse("variables: {x: }\nminimize: sum(sin(k*x) for k in 1..500)") },
        { "max-nesting", Problem.Parse($"variables: {{x: }}\nminimize: {NestedSines(60)}") },
    };

    [Theory]
    [InlineData("sample")]
    [InlineData("table")]
    public async Task A_formula_model_gives_the_same_bits_on_one_thread_on_two_and_on_two_silos(string kind)
    {
        var problem = kind == "sample" ? Models.Portfolio : Models.Table();
        var alone = await Models.SolveHereAsync(problem, threads: 1);

        Assert.True(alone.Status is SolveStatus.Optimal or SolveStatus.Stationary, alone.Message);
        Assert.Equal(Models.Bits(alone), Models.Bits(await Models.SolveHereAsync(problem, threads: 2)));
        Assert.Equal(Models.Bits(alone), Models.Bits(await SolveAsync(problem)));
        Assert.Equal(Models.Bits(alone), Models.Bits(await SolveAsync(problem with { ScenariosPerGrain = 1 << 16 })));
    }

    [Fact]
    public async Task A_two_stage_program_takes_the_same_steps_on_one_thread_on_three_and_on_two_silos()
    {
        var problem = Problem.Parse(Models.DepotsText, new ModelFileOptions { Samples = 700 }) with { Options = new() };
        var alone = await Models.SolveHereAsync(problem, threads: 1);

        Assert.Equal(SolveStatus.Optimal, alone.Status);
        Assert.Equal(Models.Bits(alone), Models.Bits(await Models.SolveHereAsync(problem, threads: 3)));
        Assert.Equal(Models.Bits(alone), Models.Bits(await SolveAsync(problem)));
    }

    [Fact]
    public async Task A_round_is_one_call_to_the_other_silo_however_many_blocks_it_has()
    {
        const int Blocks = 1000;
        var problem = Models.Table(rows: 10 * Blocks) with { ScenariosPerGrain = 10 };
        var job = await silos.SubmitAsync(problem, "many");
        Assert.Equal(Models.Bits(await Models.SolveHereAsync(problem)), Models.Bits(await job.ResultAsync()));

        var requests = silos.Requests.Where(request => RunKey.JobOf(request.Run) == "many").ToList();
        Assert.Distinct(requests.Select(request => request.Round));
        Assert.Equal(Blocks / 2, requests.Max(request => request.Subtrees.Sum(subtree => subtree.Count)));
        Assert.Equal(Blocks, silos.CalledBlocks.Count(block => RunKey.JobOf(block.Run) == "many"));
    }

    [Fact]
    public async Task A_grain_for_each_scenario_is_spread_evenly_outlasts_a_slow_call_and_is_freed_at_the_end()
    {
        await Eventually.TrueAsync("earlier jobs are freed", () => silos.Members().Sum() == 0);
        silos.Gate.Close();
        var job = await silos.SubmitAsync(Simulated("gate") with { ScenariosPerGrain = 1 });

        // Five blocks on each, and the coordinator on one.
        await Eventually.TrueAsync("the blocks are spread", () => silos.Members() is [5, 6]);

        // Longer than a silo waits before it replies that its answer is pending.
        await Task.Delay(TimeSpan.FromSeconds(11));
        Assert.Equal(JobState.Running, (await job.GetStatusAsync()).State);

        // Grains at work are called now and then, or Orleans would collect them.
        int Calls() => silos.CalledBlocks.Count(block => RunKey.JobOf(block.Run) == job.Id);
        Assert.Equal(10, Calls());
        silos.RenewGrains();
        await Eventually.TrueAsync("the blocks are renewed", () => Calls() == 20);
        silos.Gate.Open();

        Assert.Equal(5.5, (await job.ResultAsync()).Variables[0].Values[0], 1e-3);
        await Eventually.TrueAsync("the blocks are freed", () => silos.Members().Sum() == 0);
    }

    [Fact]
    public async Task Jobs_beyond_the_limit_wait_their_turn_and_can_be_cancelled_meanwhile()
    {
        silos.Gate.Close();
        var jobs = new List<Job>();
        for (var i = 0; i < 4; i++)
            jobs.Add(await silos.SubmitAsync(Simulated("gate")));
        var states = await Task.WhenAll(jobs.Select(async job => (await job.GetStatusAsync()).State));
        Assert.Equal([JobState.Running, JobState.Running, JobState.Queued, JobState.Queued], states);

        await jobs[2].CancelAsync();
        silos.Gate.Open();
        var results = await Task.WhenAll(jobs.Select(job => job.ResultAsync()));
        Assert.Equal([false, false, true, false], results.Select(result => result.Status == SolveStatus.Cancelled));
        Assert.Equal(SolveStatus.Stationary, results[3].Status);
    }

    [Theory]
    [InlineData(SolveStatus.Cancelled)]
    [InlineData(SolveStatus.Limit)]
    public async Task A_job_is_stopped_while_calls_that_never_end_are_in_flight(SolveStatus expected)
    {
        silos.Gate.Close();
        var options = new SolverOptions { TimeLimit = expected == SolveStatus.Limit ? TimeSpan.FromSeconds(1) : null };
        var job = await silos.SubmitAsync(Simulated("gate") with { Options = options });
        await silos.Gate.Reached.WaitAsync(Eventually.Patience);
        if (expected == SolveStatus.Cancelled)
            await job.CancelAsync();

        var result = await job.ResultAsync();
        Assert.Equal(expected, result.Status);
        Assert.Equal(double.NaN, result.Objective);
        Assert.Contains("no time to evaluate", result.Message, StringComparison.Ordinal);
        await Eventually.TrueAsync("the blocks are freed", () => silos.Members().Sum() == 0);
    }

    [Fact]
    public async Task Warnings_of_the_model_and_of_the_solve_come_back_from_a_cluster()
    {
        var model = new ModelBuilder();
        var x = model.Variable("x", 0, 1);
        var d = model.Column("d", [1, 2, 3]);
        model.Minimize(Cvar(Cvar(d * x, 0.9), 0.5));
        var result = await SolveAsync(model.Build());

        Assert.Collection(result.Warnings,
            warning => Assert.StartsWith("cvar has an argument that does not vary", warning, StringComparison.Ordinal),
            warning => Assert.Contains("the tail of 'cvar' held only 0.3", warning, StringComparison.Ordinal));
    }

    [Fact]
    public async Task An_exception_in_a_simulator_fails_its_job_with_the_scenario_and_spares_the_silos()
    {
        var failed = await SolveAsync(Simulated("fussy"));
        Assert.Equal(SolveStatus.Failed, failed.Status);
        const string Cause = "ArithmeticException: the mesh is tangled";
        Assert.Equal($"The simulator 'fussy' failed in scenario 7: {Cause}", failed.Message);
        Assert.Equal(SolveStatus.Stationary, (await SolveAsync(Simulated("fussy", scenarios: 6))).Status);
    }

    [Fact]
    public async Task A_simulator_that_the_silos_lack_is_refused_at_once()
    {
        var refusal = await Assert.ThrowsAsync<InputException>(() => silos.SubmitAsync(Simulated("fusy")));
        Assert.Contains("did you mean 'fussy'", refusal.Message, StringComparison.Ordinal);
    }

    [Fact]
    public async Task A_fault_that_shows_only_while_solving_comes_back_with_its_place()
    {
        var problem = Problem.Parse("""
            variables: {x: }
            scenarios: {count: 9000, random: {d: 'normal(0, 1)'}}
            minimize: mean(log(x + d))
            """);
        var expected = await Assert.ThrowsAsync<InputException>(() => Models.SolveHereAsync(problem));
        var job = await silos.SubmitAsync(problem);

        Assert.Equal(expected.Message, (await Assert.ThrowsAsync<InputException>(job.ResultAsync)).Message);
        Assert.Equal(3, expected.Location!.Line);
        Assert.Equal(SolveStatus.Failed, (await job.GetStatusAsync()).Outcome);
    }

    [Theory]
    [MemberData(nameof(TooLarge), DisableDiscoveryEnumeration = true)]
    public async Task A_job_beyond_a_limit_is_refused_and_not_stored(string limit, Problem problem)
    {
        var refusal = await Assert.ThrowsAsync<InputException>(() => silos.SubmitAsync(problem, limit));
        Assert.Contains($"--{limit}", refusal.Message, StringComparison.Ordinal);
        Assert.Null(await silos.Grains.GetGrain<ICoordinatorGrain>(limit).GetStatusAsync());
    }

    [Fact]
    public async Task The_same_id_with_other_options_is_refused()
    {
        var problem = Models.Table(rows: 100);
        await (await silos.SubmitAsync(problem, "twice")).ResultAsync();
        var looser = problem with { Options = new() { Tolerance = 1e-3 } };
        var refusal = await Assert.ThrowsAsync<InputException>(() => silos.SubmitAsync(looser, "twice"));
        Assert.Equal("job twice exists already, with other options", refusal.Message);
    }

    [Fact]
    public async Task A_watcher_sees_each_iteration_once_and_in_order()
    {
        var job = await silos.SubmitAsync(Models.Table());
        var numbers = await job.WatchAsync().Select(iteration => iteration.Number).ToListAsync();
        var counts = (await job.ResultAsync()).Iterations;
        Assert.Equal(Enumerable.Range(1, counts.Serious + counts.Null + counts.Backtracking), numbers);
    }

    [Fact]
    public async Task A_chunk_takes_only_the_bytes_of_its_hash_and_lasts_as_long_as_a_holder()
    {
        var chunk = silos.Grains.GetGrain<IChunkGrain>(ChunkedTable.HashOf([1, 2, 3]));
        Assert.False(await chunk.PutAsync([1, 2, 3]));
        Assert.False(await chunk.HoldAsync("a"));
        Assert.False(await chunk.PutAsync([1, 2, 4]));
        Assert.True(await chunk.PutAsync([1, 2, 3]));
        Assert.True(await chunk.HoldAsync("b"));

        await chunk.ReleaseAsync("a");
        Assert.True(await chunk.HoldAsync("b"));
        await chunk.ReleaseAsync("b");
        Assert.False(await chunk.HoldAsync("c"));
    }

    private static Problem Simulated(string simulator, int scenarios = 10)
    {
        var model = new ModelBuilder();
        var x = model.Variable("x");
        var d = model.Column("d", Enumerable.Range(1, scenarios).Select(i => (double)i));
        model.Minimize(Mean(model.Simulate(simulator, 1, x, d)[0]));
        return model.Build();
    }

    private static string NestedSines(int depth) =>
        $"{string.Concat(Enumerable.Repeat("sin(", depth))}x{new string(')', depth)}";

    private async Task<SolveResult> SolveAsync(Problem problem) =>
        await (await silos.SubmitAsync(problem)).ResultAsync();
}
