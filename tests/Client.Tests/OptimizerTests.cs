using Microsoft.Extensions.DependencyInjection;

namespace CompositeOpt.Client.Tests;

public sealed class OptimizerTests
{
    private const string Valley = """
        variables: {x: {start: -1.2}, y: {start: 1}}
        parameters: {a: 1}
        minimize: 100*(y - x^2)^2 + (a - x)^2
        """;

    [Fact]
    public async Task Cancelling_a_solve_returns_its_best_point_so_far()
    {
        await using var optimizer = new Optimizer();
        using var cancellation = new CancellationTokenSource();
        var seen = new List<Iteration>();
        var result = await optimizer.SolveAsync(Problem.Parse(Valley), new Listener(iteration =>
        {
            seen.Add(iteration);
            if (seen.Count(step => step.Step == StepKind.Serious) == 2)
                cancellation.Cancel();
        }), cancellation.Token);

        Assert.Equal(SolveStatus.Cancelled, result.Status);
        Assert.Equal(seen[^1].Objective, result.Objective);
        Assert.InRange(result.Objective, 1e-3, 24);
    }

    [Fact]
    public async Task Deleting_a_job_in_this_process_frees_its_id()
    {
        await using var optimizer = new Optimizer();
        await (await optimizer.SubmitAsync(Problem.Parse(Valley), "valley")).DeleteAsync();
        Assert.Empty(await optimizer.ListJobsAsync());

        var another = await optimizer.SubmitAsync(Problem.Parse("{variables: {x: }, minimize: x^2 + 2}"), "valley");
        Assert.Equal(2, (await another.GetResultAsync()).Objective, 1e-6);
    }

    [Fact]
    public async Task A_job_in_this_process_has_a_status_a_stream_of_iterations_and_a_result()
    {
        await using var optimizer = new Optimizer();
        var job = await optimizer.SubmitAsync(Problem.Parse(Valley), "valley");
        var iterations = await job.WatchAsync().ToListAsync();
        var result = await job.GetResultAsync();
        var status = await job.GetStatusAsync();

        Assert.Equal(1, result.Variables[0].Values[0], 1e-3);
        Assert.Equal(Enumerable.Range(1, status.Iterations), iterations.Select(iteration => iteration.Number));
        Assert.Equal(JobState.Finished, status.State);
        Assert.Equal((result.Status, result.Objective), (status.Outcome, status.Objective));
        Assert.Equal([status], await optimizer.ListJobsAsync());
        Assert.Null(await optimizer.FindJobAsync("other"));
    }

    [Fact]
    public async Task The_same_id_attaches_to_the_same_problem_and_refuses_another()
    {
        await using var optimizer = new Optimizer();
        var first = await (await optimizer.SubmitAsync(Problem.Parse(Valley), "once")).GetResultAsync();
        Assert.Same(first, await (await optimizer.SubmitAsync(Problem.Parse(Valley), "once")).GetResultAsync());

        var parameters = new Dictionary<string, double> { ["a"] = 2 };
        var other = Problem.Parse(Valley, new ModelFileOptions { Parameters = parameters });
        await Assert.ThrowsAsync<InputException>(() => optimizer.SubmitAsync(other, "once"));
        await Assert.ThrowsAsync<InputException>(() => optimizer.SubmitAsync(other, "not an id"));
    }

    [Fact]
    public async Task Dependency_injection_gives_one_optimizer_and_a_file_gives_its_options()
    {
        var registered = new ServiceCollection().AddCompositeOpt(options => options.Threads = 1);
        await using var services = registered.BuildServiceProvider();
        var optimizer = services.GetRequiredService<Optimizer>();
        var problem = Problem.Parse(Valley + "\noptions: {iteration_limit: 2}");

        Assert.Same(optimizer, services.GetRequiredService<Optimizer>());
        Assert.Equal(SolveStatus.Limit, (await optimizer.SolveAsync(problem)).Status);
        var unlimited = problem with { Options = new SolverOptions() };
        Assert.Equal(SolveStatus.Stationary, (await optimizer.SolveAsync(unlimited)).Status);
    }

    private sealed class Listener(Action<Iteration> hear) : IProgress<Iteration>
    {
        public void Report(Iteration value) => hear(value);
    }
}
