using System.Diagnostics;
using System.Text.RegularExpressions;
using CompositeOpt.Silo.Tests.Rig;

namespace CompositeOpt.Silo.Tests.Cluster;

public sealed class ResumptionTests
{
    /// <summary>Ample for the whole solve, so that one which got it afresh would not reach it.</summary>
    private static readonly TimeSpan Limit = TimeSpan.FromSeconds(12);

    private static readonly Problem Wells = Problem.Parse("""
        variables: {x: {size: 2, lower: -4, upper: 4}}
        minimize: sum(x^2/10 + sin(3*x))
        options: {starts: 40}
        """);

    [Fact]
    public async Task A_job_that_resumes_keeps_its_time_limit_and_all_its_starts()
    {
        using var cluster = await ProcessCluster.StartAsync();
        var first = await cluster.AddSiloAsync("--checkpoint-interval", "0s");
        var client = cluster.Connect();
        cluster.Link.Delay = TimeSpan.FromMilliseconds(50);
        var several = await client.SubmitAsync(Wells, "several");
        await Eventually.TrueAsync("three starts are saved as ended", async () =>
        {
            const string Key = "compositeopt/state/compositeopt.coordinator/several/progress";
            var saved = (string?)await cluster.AskRedisAsync("HGET", Key, "data");
            return Regex.Count(saved ?? "", "\"Status\"") >= 3;
        });

        cluster.Link.Delay = TimeSpan.FromMilliseconds(200);
        var timed = await client.SubmitAsync(Models.Portfolio with { Options = new() { TimeLimit = Limit } });
        var sinceStart = Stopwatch.StartNew();
        await Eventually.TrueAsync("it has begun", async () => (await timed.GetStatusAsync()).Iterations >= 3);
        first.Signal("TERM");
        await first.ExitCodeAsync();
        cluster.Link.Delay = TimeSpan.Zero;
        await Eventually.TrueAsync("its time is up", () => sinceStart.Elapsed > Limit);
        await cluster.AddSiloAsync();

        var stopped = await timed.ResultAsync();
        Assert.StartsWith("The time limit of 12 s was reached", stopped.Message, StringComparison.Ordinal);
        Assert.Equal(1, stopped.Variables[0].Values.Sum(), 1e-6);
        Assert.Equal(Models.Bits(await Models.SolveHereAsync(Wells)), Models.Bits(await several.ResultAsync()));
        foreach (var job in new[] { timed, several })
            Assert.Equal(2, (await job.GetStatusAsync()).Starts);
    }
}
