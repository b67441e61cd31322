using System.Diagnostics;
using System.Globalization;
using System.Text.RegularExpressions;
using CompositeOpt.Silo.Tests.Rig;
using Xunit.Abstractions;

namespace CompositeOpt.Silo.Tests.Cluster;

/// <summary>
/// Each test disturbs a formula model and a two-stage LP while they run on two real silos, and compares them with
/// calm solves.
/// </summary>
public sealed class FailureTests(ITestOutputHelper output) : IAsyncLifetime
{
    private static readonly string[] Ids = ["formula", "linear"];
    private static readonly Problem[] Problems = [Models.Portfolio, Models.Depots];
    private static readonly Lazy<Task<SolveResult[]>> Undisturbed = new(
        () => Task.WhenAll(Problems.Select(problem => Models.SolveHereAsync(problem))));

    private ProcessCluster cluster = null!;
    private Optimizer client = null!;
    private Child coordinator = null!;
    private Child worker = null!;
    private Job[] jobs = [];

    public async Task InitializeAsync() => cluster = await ProcessCluster.StartAsync();

    public Task DisposeAsync()
    {
        output.WriteLine($"{coordinator?.Output}\n{worker?.Output}");
        cluster.Dispose();
        return Task.CompletedTask;
    }

    [Fact]
    public async Task Jobs_go_on_within_30_seconds_when_a_worker_is_killed()
    {
        await StartJobsAsync();
        bool HasMoved(string id) => Count(coordinator, $"Run {id}/.* blocks on 1 silos") > 0;
        await ResumesAfterAsync(worker.Kill, () => Ids.All(HasMoved));

        // Orleans restarts a coordinator too if the dead silo held its entry in the directory.
        await FinishAsync(mustHaveRestarted: false);
    }

    [Fact]
    public async Task Jobs_go_on_within_30_seconds_from_a_checkpoint_when_their_coordinator_is_killed()
    {
        await StartJobsAsync();
        await client.DisposeAsync();
        await ResumesAfterAsync(coordinator.Kill, () => Count(worker, "blocks on 1 silos") == 2);

        AssertResumedFromCheckpoints(worker);
        await FinishAsync(mustHaveRestarted: true);
    }

    [Fact]
    public async Task Jobs_finish_with_no_client_when_every_silo_is_killed_and_another_starts()
    {
        await StartJobsAsync();
        await client.DisposeAsync();
        worker.Kill();
        coordinator.Kill();
        cluster.Link.Delay = TimeSpan.Zero;

        worker = await AddSiloAsync();
        await Eventually.TrueAsync("both jobs finish", () => Count(worker, "Job \\w+ finished") == 2);
        AssertResumedFromCheckpoints(worker);
        await FinishAsync(mustHaveRestarted: true);
    }

    [Fact]
    public async Task Jobs_go_on_without_a_frozen_silo_which_ends_itself_when_it_thaws()
    {
        await StartJobsAsync();
        await client.DisposeAsync();
        coordinator.Signal("STOP");
        cluster.Link.Delay = TimeSpan.Zero;
        await Eventually.TrueAsync("both jobs start again", () => Count(worker, "start 2") == 2);

        // The old coordinators wake in the middle of their runs.
        coordinator.Signal("CONT");
        Assert.NotEqual(0, await coordinator.ExitCodeAsync());
        await FinishAsync(mustHaveRestarted: true);
    }

    [Fact]
    public async Task Jobs_finish_when_Redis_is_killed_and_restarted()
    {
        await StartJobsAsync();
        cluster.Redis.Dispose();
        cluster.Link.Delay = TimeSpan.Zero;
        bool MissesRedis(string id) => Count(coordinator, $"Run {id}/.* could not store a checkpoint") > 0;
        await Eventually.TrueAsync("both jobs miss Redis", () => Ids.All(MissesRedis));
        await cluster.Redis.StartAsync();
        await FinishAsync(mustHaveRestarted: false);
    }

    [Fact]
    public async Task A_silo_that_joins_takes_a_share_and_one_that_is_stopped_hands_its_jobs_over()
    {
        coordinator = await AddSiloAsync();
        client = cluster.Connect();
        await SubmitAsync(TimeSpan.FromSeconds(1));
        worker = await AddSiloAsync();
        await Eventually.TrueAsync("both jobs spread", () => Count(coordinator, "blocks on 2 silos") == 2);

        coordinator.Signal("TERM");
        Assert.Equal(0, await coordinator.ExitCodeAsync());
        cluster.Link.Delay = TimeSpan.Zero;
        await FinishAsync(mustHaveRestarted: true);
    }

    private static int Count(Child silo, string pattern) => Regex.Count(silo.Output, pattern);

    private static void AssertResumedFromCheckpoints(Child silo)
    {
        var iterations = Regex.Matches(silo.Output, @"start 2, after iteration (\d+)")
            .Select(match => int.Parse(match.Groups[1].Value, CultureInfo.InvariantCulture));
        Assert.Equal([true, true], iterations.Select(iteration => iteration >= 2));
    }

    private Task<Child> AddSiloAsync() => cluster.AddSiloAsync("--checkpoint-interval", "0s", "--log-format", "text");

    private async Task StartJobsAsync()
    {
        // Asking after the jobs while there is one silo puts their coordinators on it.
        coordinator = await AddSiloAsync();
        client = cluster.Connect();
        foreach (var id in Ids)
            Assert.Null(await client.FindJobAsync(id));
        worker = await AddSiloAsync();

        await SubmitAsync(TimeSpan.FromMilliseconds(200));
        await Eventually.TrueAsync("both jobs spread", () => Count(coordinator, "blocks on 2 silos") == 2);
    }

    private async Task SubmitAsync(TimeSpan pace)
    {
        cluster.Link.Delay = pace;
        jobs = await Task.WhenAll(Ids.Zip(Problems, (id, problem) => client.SubmitAsync(problem, id)));
        foreach (var job in jobs)
            await Eventually.TrueAsync("the job has begun", async () => (await job.GetStatusAsync()).Iterations >= 3);
        Assert.Equal(0, Count(coordinator, "Job \\w+ finished"));
    }

    private async Task ResumesAfterAsync(Action failure, Func<bool> hasResumed)
    {
        var clock = Stopwatch.StartNew();
        failure();
        cluster.Link.Delay = TimeSpan.Zero;
        await Eventually.TrueAsync("work resumes", hasResumed);
        output.WriteLine($"Work resumed after {clock.Elapsed.TotalSeconds:F1} s.");
        Assert.InRange(clock.Elapsed.TotalSeconds, 0, 30);
    }

    private async Task FinishAsync(bool mustHaveRestarted)
    {
        var another = cluster.Connect();
        var found = await Task.WhenAll(Ids.Select(id => another.FindJobAsync(id)));
        var results = await Task.WhenAll(found.Select(job => job!.ResultAsync()));
        var expected = await Undisturbed.Value;

        Assert.Equal(Models.Bits(expected[0]), Models.Bits(results[0]));
        Assert.True(results[0].Status is SolveStatus.Optimal or SolveStatus.Stationary, results[0].Message);
        Assert.Equal(SolveStatus.Optimal, results[1].Status);
        Assert.Equal(expected[1].Objective, results[1].Objective, 1e-6 * expected[1].Objective);
        foreach (var job in found)
            Assert.InRange((await job!.GetStatusAsync()).Starts, mustHaveRestarted ? 2 : 1, 5);
    }
}
