using System.Diagnostics;
using CompositeOpt.Client.Cluster;
using CompositeOpt.Silo.Tests.Rig;

namespace CompositeOpt.Silo.Tests.Cluster;

public sealed class SecurityTests
{
    private const string Password = "op3n s@same/7";

    [Fact]
    public async Task Only_a_client_with_the_password_and_a_signed_certificate_is_served_and_no_secret_is_printed()
    {
        using var cluster = await ProcessCluster.StartAsync(Password);
        var ours = Certificates.Create($"{cluster.Folder}/ours", hasIntermediate: true);
        var theirs = Certificates.Create($"{cluster.Folder}/theirs");
        var verbose = new Dictionary<string, string> { ["Logging__LogLevel__Default"] = "Information" };
        var silos = await Task.WhenAll(Enumerable.Range(0, 2)
            .Select(_ => cluster.AddSiloAsync("compositeopt-silo", [.. ours.Flags, "--trace", "console"], verbose)));

        Optimizer With(Certificates own, Certificates trusted) => cluster.Connect(connection =>
        {
            connection.CertificateFile = own.Certificate;
            connection.KeyFile = own.Key;
            connection.AuthorityFile = trusted.Authority;
        });

        var table = Models.Table();
        var served = await With(ours, ours).SolveAsync(table);
        Assert.Equal(Models.Bits(await Models.SolveHereAsync(table)), Models.Bits(served));
        Assert.Contains(silos, silo => silo.Output.Contains("blocks on 2 silos", StringComparison.Ordinal));

        Optimizer[] strangers =
        [
            cluster.Connect(),
            With(theirs, ours),
            With(ours, theirs),
            cluster.Connect(connection => connection.Address = $"redis://127.0.0.1:{cluster.Link.Port}"),
            cluster.Connect(connection => connection.Address = $"redis://:n0t-it@127.0.0.1:{cluster.Link.Port}"),
        ];
        var refusals = await Task.WhenAll(
            strangers.Select(stranger => Assert.ThrowsAsync<ClusterException>(() => stranger.ListJobsAsync())));
        const string Mismatch = "certificates do not match";
        string[] causes = ["need a TLS certificate", Mismatch, Mismatch, "needs a password", "refused the password"];
        foreach (var (cause, refusal) in causes.Zip(refusals))
            Assert.Contains(cause, refusal.Message, StringComparison.Ordinal);

        var mistyped = Child.Program("compositeopt", ["jobs", cluster.Address]);
        Assert.Equal(2, await cluster.Own(mistyped).ExitCodeAsync());
        var logs = silos.Select(silo => silo.Output + silo.Error);
        var printed = string.Concat([.. logs, .. refusals.Select(error => error.ToString()), mistyped.Error]);
        foreach (var secret in new[] { "op3n", "n0t-it", File.ReadAllLines(ours.Key)[1] })
            Assert.DoesNotContain(secret, printed, StringComparison.Ordinal);
    }

    [RedisServerFact]
    public async Task Redis_and_its_client_each_trust_the_certificates_that_one_of_their_authorities_has_signed()
    {
        using var cluster = await ProcessCluster.StartAsync();
        var ours = Certificates.Create($"{cluster.Folder}/ours");
        var theirs = Certificates.Create($"{cluster.Folder}/theirs");
        var port = Ports.Next();
        var redis = cluster.Own(new Child("redis-server",
        [
            "--bind", "127.0.0.1", "--port", "0", "--tls-port", $"{port}", "--tls-ca-cert-file", ours.Authority,
            "--tls-cert-file", ours.Certificate, "--tls-key-file", ours.Key, "--dir", ours.Folder,
        ]));
        await redis.PrintsAsync("Ready to accept connections");

        async Task<bool> ConnectsAsync(string authorityFile, Certificates? forSilos, Certificates? forRedis = null)
        {
            var dialer = new RedisDialer(new ClusterConnection
            {
                Address = $"rediss://localhost:{port}",
                RedisAuthorityFile = authorityFile,
                CertificateFile = forSilos?.Certificate,
                KeyFile = forSilos?.Key,
                RedisCertificateFile = forRedis?.Certificate,
                RedisKeyFile = forRedis?.Key,
            });
            await using var connected = await dialer.ConnectAsync(TimeSpan.Zero, CancellationToken.None);
            return connected.IsConnected;
        }

        async Task AssertRefusedAsync(string cause, string authorityFile, Certificates? own)
        {
            var refusal = await Assert.ThrowsAsync<ClusterException>(() => ConnectsAsync(authorityFile, own));
            Assert.Contains(cause, refusal.Message, StringComparison.Ordinal);
        }

        var authorities = $"{File.ReadAllText(theirs.Authority)}\n{File.ReadAllText(ours.Authority)}";
        var both = cluster.Write("both.crt", authorities);
        Assert.True(await ConnectsAsync(both, ours));
        Assert.True(await ConnectsAsync(both, forSilos: theirs, forRedis: ours));
        await Task.WhenAll(
            AssertRefusedAsync("its certificate is not trusted", theirs.Authority, ours),
            AssertRefusedAsync("needs a client certificate", both, null),
            AssertRefusedAsync("refused this client's certificate", both, theirs));
    }

    [Fact]
    public async Task A_cluster_that_cannot_be_reached_gives_a_clear_error_within_15_seconds()
    {
        using var empty = await ProcessCluster.StartAsync();
        using var silent = new System.Net.Sockets.TcpListener(System.Net.IPAddress.Loopback, Ports.Next());
        silent.Start();
        (string Address, string Cause)[] cases =
        [
            ($"redis://127.0.0.1:{Ports.Next()}", "no Redis answers"),
            ($"redis://{silent.LocalEndpoint}", "no Redis answers"),
            (empty.Address, "has no running silo"),
        ];

        var clock = Stopwatch.StartNew();
        var errors = await Task.WhenAll(cases.Select(unreachable =>
            Assert.ThrowsAsync<ClusterException>(
                () => empty.Connect(connection => connection.Address = unreachable.Address).ListJobsAsync())));
        Assert.InRange(clock.Elapsed.TotalSeconds, 0, 15);
        foreach (var (unreachable, error) in cases.Zip(errors))
            Assert.Contains(unreachable.Cause, error.Message, StringComparison.Ordinal);
    }
}
