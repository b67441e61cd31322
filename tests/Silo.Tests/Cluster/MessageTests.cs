using System.Net;
using System.Net.Sockets;
using CompositeOpt.Client.Cluster;
using CompositeOpt.Silo.Tests.Rig;

namespace CompositeOpt.Silo.Tests.Cluster;

/// <summary>When a client or a silo cannot join, the message names what is really in the way.</summary>
public sealed class MessageTests
{
    [RedisServerFact]
    public async Task A_database_that_Redis_lacks_and_a_right_that_it_denies_are_named()
    {
        using var cluster = await ProcessCluster.StartAsync();
        await cluster.AskRedisAsync("ACL", "SETUSER", "meek", "on", ">w", "~*", "+@all", "-@scripting", "-config");
        await cluster.AskRedisAsync("ACL", "SETUSER", "blind", "on", ">w", "~other", "+@all");
        var server = $"127.0.0.1:{cluster.Redis.Port}";
        (string Address, string Cause)[] cases =
        [
            ($"redis://{server}/99", "has no database 99"),
            ($"redis://meek:w@{server}/99", "has no database 99"),
            ($"redis://blind:w@{server}", "does not let this user read the cluster"),
        ];
        foreach (var (address, cause) in cases)
            Assert.Contains(cause, await RefusalAsync(cluster, it => it.Address = address), StringComparison.Ordinal);

        cluster.Credentials = "meek:w@";
        var silo = cluster.StartSilo("compositeopt-silo", [], null);
        Assert.Equal(1, await silo.ExitCodeAsync());
        Assert.Matches(@"refuses a silo's writes: NOPERM .*\+@scripting", silo.Error);
    }

    [Fact]
    public async Task A_silo_that_does_not_answer_is_really_tried_again_and_TLS_is_not_blamed()
    {
        using var cluster = await ProcessCluster.StartAsync();
        var port = Ports.Next();
        var silo = await cluster.AddSiloAsync("--gateway-port", $"{port}");
        Uri[] gateways = [new($"gwy.tcp://127.0.0.1:{port}/0")];
        var mismatch = await GatewayDiagnosis.ExplainAsync(gateways, usesTls: true, hasTimedOut: false);
        Assert.Equal("they do not use TLS, and this client does", mismatch);

        silo.Kill();
        var down = await GatewayDiagnosis.ExplainAsync(gateways, usesTls: false, hasTimedOut: false);
        Assert.Equal($"they are down, or out of reach at gateways such as 127.0.0.1:{port}", down);

        // This takes connections and says nothing, as a silo does on a crowded machine.
        using var silent = new TcpListener(IPAddress.Loopback, port);
        silent.Start();
        var refusal = await RefusalAsync(cluster, null);
        Assert.Contains("did not answer in time", refusal, StringComparison.Ordinal);
        Assert.DoesNotContain("TLS", refusal, StringComparison.Ordinal);

        // Two attempts, and the diagnosis.
        var connections = 0;
        for (; silent.Pending(); connections++)
            silent.AcceptSocket().Dispose();
        Assert.Equal(3, connections);
    }

    private static async Task<string> RefusalAsync(ProcessCluster cluster, Action<ClusterConnection>? configure) =>
        (await Assert.ThrowsAsync<ClusterException>(() => cluster.Connect(configure).ListJobsAsync())).Message;
}
