using System.Globalization;
using System.Text.RegularExpressions;
using CompositeOpt.Client.Cluster;
using CompositeOpt.Contracts.Jobs;

namespace CompositeOpt.Silo.Tests.Rig;

/// <summary>
/// One Redis and one silo for a class of tests. The silo and its clients have only the rights that the manual lists.
/// </summary>
public sealed class SharedCluster : IAsyncLifetime
{
    public const int Megabyte = 1 << 20;

    private ClusterLink link = null!;

    internal ProcessCluster Processes { get; private set; } = null!;

    internal Child Silo { get; private set; } = null!;

    internal Optimizer Client { get; private set; } = null!;

    internal Uri Readiness { get; } = new($"http://127.0.0.1:{Ports.Next()}/health/ready");

    public async Task InitializeAsync()
    {
        if (!RedisServer.IsInstalled)
            return;
        Processes = await ProcessCluster.StartAsync();
        var rights = Regex.Match(Manual.Read("cluster.md"), "ACL SETUSER compositeopt on >PASSWORD (.*)").Groups[1];
        await Processes.AskRedisAsync(["ACL", "SETUSER", "solver", "on", ">word", .. rights.Value.Split(' ')]);
        Processes.Credentials = "solver:word@";

        string[] limits = ["--max-memory-megabytes", "16", "--upload-timeout", "10s", "--checkpoint-interval", "0s"];
        Silo = await Processes.AddSiloAsync([.. limits, "--log-format", "text", "--health-port", $"{Readiness.Port}"]);
        Client = Processes.Connect();
        link = await ClusterLink.ConnectAsync(new() { Address = Processes.Address }, CancellationToken.None);
    }

    public async Task DisposeAsync()
    {
        if (link is not null)
            await link.DisposeAsync();
        Processes?.Dispose();
    }

    /// <summary>Leaves the cluster as a test expects to find it.</summary>
    internal async Task ResetAsync()
    {
        Processes.Link.Delay = TimeSpan.Zero;
        await Processes.AskRedisAsync("CONFIG", "SET", "maxmemory", "0");
        foreach (var job in await Client.ListJobsAsync())
            await Coordinator(job.Id).DeleteAsync();
    }

    internal ICoordinatorGrain Coordinator(string id) => link.Grains.GetGrain<ICoordinatorGrain>(id);

    internal Task<Fault?> BeginUploadAsync(Problem problem, string id, int chunks) =>
        Uploads.BeginAsync(link.Grains, problem, id, chunks);

    internal async Task<int> StoredChunksAsync() =>
        (await Processes.KeysAsync()).Count(key => key.EndsWith("/bytes", StringComparison.Ordinal));

    /// <summary>Lets Redis hold this much more than it does, or less.</summary>
    internal async Task LeaveRoomAsync(int megabytes)
    {
        // The buffers through which earlier tables came are left out, since they shrink when they have been idle.
        var memory = (string)(await Processes.AskRedisAsync("INFO", "memory"))!;
        long Bytes(string name) =>
            long.Parse(Regex.Match(memory, $@"\n{name}:(\d+)").Groups[1].Value, CultureInfo.InvariantCulture);
        var used = Bytes("used_memory") - Bytes("mem_clients_normal") - Bytes("mem_aof_buffer");
        await Processes.AskRedisAsync("CONFIG", "SET", "maxmemory", $"{used + (megabytes * Megabyte)}");
    }
}
