using System.Net;
using CompositeOpt.Silo.Tests.Rig;

namespace CompositeOpt.Silo.Tests.Cluster;

public sealed class HealthTests
{
    /// <summary>The runtime takes this for the limit of a container: 8 GiB, in hexadecimal.</summary>
    private static readonly Dictionary<string, string> InPod = new() { ["DOTNET_GCTotalPhysicalMemory"] = "200000000" };

    [RedisServerFact]
    public async Task A_silo_on_IPv6_starts_while_it_is_probed_and_exits_when_Redis_comes_back_empty()
    {
        using var cluster = await ProcessCluster.StartAsync();
        var port = Ports.Next();
        using var http = new HttpClient { BaseAddress = new Uri($"http://[::1]:{port}") };
        string[] options = ["--address", "::1", "--health-port", $"{port}"];
        var starting = cluster.AddSiloAsync("compositeopt-silo", options, InPod);
        HashSet<HttpStatusCode?> answers = [];
        while (!starting.IsCompleted)
        {
            answers.Add(await ReadinessAsync(http));
            await Task.Delay(1);
        }

        var silo = await starting;
        Assert.Contains(HttpStatusCode.ServiceUnavailable, answers);
        Assert.Equal(HttpStatusCode.OK, await ReadinessAsync(http));
        Assert.Contains("3072 megabytes for scenarios", silo.Output, StringComparison.Ordinal);
        Assert.Empty(await cluster.Connect().ListJobsAsync());

        cluster.Redis.Dispose();
        await Eventually.TrueAsync("it is not ready", async () => await ReadinessAsync(http) != HttpStatusCode.OK);
        Assert.Equal(HttpStatusCode.OK, (await http.GetAsync("/health/live")).StatusCode);
        Directory.Delete(Path.Combine(cluster.Folder, "appendonlydir"), recursive: true);
        await cluster.Redis.StartAsync();
        Assert.Equal(1, await silo.ExitCodeAsync());
        Assert.Contains("has lost this silo's membership", silo.Error, StringComparison.Ordinal);
    }

    // So it is for the silo that finds Redis empty only after another has started again.
    [Fact]
    public async Task A_silo_exits_when_the_membership_is_there_without_it()
    {
        using var cluster = await ProcessCluster.StartAsync();
        var silo = await cluster.AddSiloAsync();
        const string Members = Client.Cluster.RedisAddress.MembersKey;
        var rows = (string[])(await cluster.AskRedisAsync("HKEYS", Members))!;
        await cluster.AskRedisAsync("HDEL", Members, rows.Single(row => row != "Version"));

        Assert.Equal(1, await silo.ExitCodeAsync());
        Assert.Contains("has lost this silo's membership", silo.Error, StringComparison.Ordinal);
    }

    /// <summary>Null while nothing listens.</summary>
    private static async Task<HttpStatusCode?> ReadinessAsync(HttpClient http)
    {
        try
        {
            return (await http.GetAsync("/health/ready")).StatusCode;
        }
        catch (HttpRequestException)
        {
            return null;
        }
    }
}
