using CompositeOpt.Formats.Storage;
using CompositeOpt.Grains.Jobs;
using Microsoft.Extensions.DependencyInjection;
using Orleans.Serialization;

namespace CompositeOpt.Silo.Tests.Grains;

/// <summary>The fixtures are what a silo of version 0.1 left in Redis. They must open for ever.</summary>
public sealed class StoredJobTests
{
    [Fact]
    public void A_job_of_the_first_format_opens()
    {
        var job = Open<JobRecord>("job-1.bin");
        Assert.Equal((1, "fixture", JobState.Finished, SolveStatus.Optimal),
            (job.Version, job.Status!.Id, job.Status.State, job.Status.Outcome));
        Assert.Equal("0.001", job.Settings["tolerance"]);
        Assert.Single(job.Chunks);
        Assert.Equal(2, ResultJson.Read(job.Outcome!.Result).Objective, 1e-3);
    }

    [Fact]
    public void Its_iterations_and_the_list_of_jobs_open()
    {
        Assert.Equal(1, IterationLog.Unpack(Open<JobProgress>("progress-1.bin").Iterations!)[0].Number);
        var list = Open<JobList>("jobs-1.bin");
        Assert.Equal("fixture", Assert.Single(list.Jobs).Id);
        Assert.Empty(list.Demands);
    }

    private static T Open<T>(string name)
    {
        using var services = new ServiceCollection().AddSerializer().BuildServiceProvider();
        return services.GetRequiredService<Serializer>()
            .Deserialize<T>(File.ReadAllBytes(Path.Combine(AppContext.BaseDirectory, "Fixtures", name)))!;
    }
}
