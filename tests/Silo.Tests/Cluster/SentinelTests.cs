using CompositeOpt.Silo.Tests.Rig;

namespace CompositeOpt.Silo.Tests.Cluster;

public sealed class SentinelTests
{
    private const string Password = "word";

    [RedisServerFact]
    public async Task A_silo_and_its_client_follow_Sentinel_to_a_new_primary_with_their_jobs()
    {
        using var cluster = await ProcessCluster.StartAsync(Password);
        await cluster.AskRedisAsync("CONFIG", "SET", "repl-diskless-sync-delay", "0");
        var replica = cluster.Own(new Child("redis-server",
        [
            "--bind", "127.0.0.1", "--port", $"{Ports.Next()}", "--replicaof", "127.0.0.1", $"{cluster.Redis.Port}",
            "--masterauth", Password, "--requirepass", Password, "--dir", cluster.Folder, "--dbfilename", "replica",
        ]));
        await replica.PrintsAsync("Finished with success");
        var port = Ports.Next();
        var settings = cluster.Write("sentinel.conf", $"""
            bind 127.0.0.1
            port {port}
            sentinel monitor jobs 127.0.0.1 {cluster.Redis.Port} 1
            sentinel auth-pass jobs {Password}
            sentinel down-after-milliseconds jobs 1000
            sentinel failover-timeout jobs 5000
            """);
        var sentinel = cluster.Own(new Child("redis-server", [settings, "--sentinel"]));
        await sentinel.PrintsAsync("+slave");

        cluster.Address = $"redis+sentinel://:{Password}@127.0.0.1:{port}/jobs/2";
        var silo = await cluster.AddSiloAsync();
        var client = cluster.Connect();
        var before = await client.SubmitAsync(Models.Table(0.9));
        await before.ResultAsync();

        cluster.Redis.Dispose();
        await sentinel.PrintsAsync("+switch-master");
        var after = await client.SubmitAsync(Models.Table(0.8));
        Assert.Equal(SolveStatus.Optimal, (await after.ResultAsync()).Status);
        Assert.Equal([before.Id, after.Id], (await cluster.Connect().ListJobsAsync()).Select(job => job.Id));
        Assert.False(silo.HasExited);
    }
}
