using CompositeOpt.Silo.Tests.Rig;
using CompositeOpt.Tests;

namespace CompositeOpt.Silo.Tests.Cluster;

public sealed class TreeFailureTests
{
    private const string Id = "stations";

    [Fact]
    public async Task A_tree_goes_on_from_its_checkpoint_when_its_coordinator_is_killed()
    {
        var file = Path.Combine(ReleasedFiles.Checkout, "examples", "ambulances.yaml");
        var problem = Problem.Load(file, new ModelFileOptions { Samples = 32 });
        using var cluster = await ProcessCluster.StartAsync();
        Task<Child> AddSiloAsync() => cluster.AddSiloAsync("--checkpoint-interval", "0s", "--log-format", "text");

        // Asking after the job while there is one silo puts its coordinator on it.
        var coordinator = await AddSiloAsync();
        var client = cluster.Connect();
        Assert.Null(await client.FindJobAsync(Id));
        var worker = await AddSiloAsync();
        cluster.Link.Delay = TimeSpan.FromMilliseconds(30);
        var job = await client.SubmitAsync(problem, Id);
        var steps = new Steps(killAfterNodes: 3, () =>
        {
            coordinator.Kill();
            cluster.Link.Delay = TimeSpan.Zero;
        });

        var result = await job.FollowAsync(steps);

        var calm = await Models.SolveHereAsync(problem);
        Assert.Equal(SolveStatus.Optimal, result.Status);
        Assert.Equal(calm.Objective, result.Objective, 1e-4 * calm.Objective);
        Assert.Matches(@"start 2, after iteration [1-9]", worker.Output);
        Assert.True(result.Nodes >= steps.Last!.Nodes && steps.Last.Bound <= result.Objective);
    }

    private sealed class Steps(long killAfterNodes, Action kill) : IProgress<Iteration>
    {
        public Iteration? Last { get; private set; }

        public void Report(Iteration value)
        {
            if (value.Nodes >= killAfterNodes && !(Last?.Nodes >= killAfterNodes))
                kill();
            Last = value;
        }
    }
}
