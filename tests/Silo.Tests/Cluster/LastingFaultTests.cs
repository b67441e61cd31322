using CompositeOpt.Client.Cluster;
using CompositeOpt.Contracts.Jobs;
using CompositeOpt.Silo.Tests.Rig;
using static CompositeOpt.Functions;

namespace CompositeOpt.Silo.Tests.Cluster;

public sealed class LastingFaultTests
{
    private const int LargestMessage = 1 << 20;

    [Fact]
    public async Task A_job_fails_if_its_model_can_never_reach_another_silo()
    {
        var model = new ModelBuilder(new string('x', 2 * LargestMessage));
        model.Minimize(Mean(Abs(model.Variable("x") - model.Column("d", [1, 2, 3, 4]))));
        using var cluster = await ProcessCluster.StartAsync();
        var connection = new ClusterConnection { Address = cluster.Address };
        var first = await cluster.AddSiloAsync();
        await using (var link = await ClusterLink.ConnectAsync(connection, CancellationToken.None))
            await Uploads.BeginAsync(link.Grains, model.Build() with { ScenariosPerGrain = 1 }, "large", chunks: 1);
        first.Signal("TERM");
        await first.ExitCodeAsync();

        // The job's next coordinator is on a silo that cannot send so large a message, and soon tires of waiting.
        var narrow = new Dictionary<string, string>
        {
            ["Orleans__Messaging__MaxMessageBodySize"] = $"{LargestMessage}",
            ["Orleans__Messaging__ResponseTimeout"] = "00:00:01",
        };
        await cluster.AddSiloAsync("compositeopt-silo", [], narrow);
        await using var again = await ClusterLink.ConnectAsync(connection, CancellationToken.None);
        var job = new Job(new GrainJobs(again.Grains, Eventually.Patience), "large");
        await job.GetStatusAsync();
        await cluster.AddSiloAsync();
        await again.Grains.GetGrain<ICoordinatorGrain>(job.Id).EnqueueAsync();

        var result = await job.ResultAsync();
        Assert.Equal(SolveStatus.Failed, result.Status);
        Assert.StartsWith("A silo cannot work on this job: ", result.Message, StringComparison.Ordinal);
    }
}
