using System.Text.Json;
using CompositeOpt.Silo.Tests.Rig;
using CompositeOpt.Tests;
using StackExchange.Redis;

namespace CompositeOpt.Silo.Tests.Cluster;

/// <summary>A cluster is upgraded while jobs of each kind are running.</summary>
public sealed class ReleasedJobTests
{
    [Fact]
    public async Task Jobs_that_the_release_left_in_Redis_go_on_to_their_optima()
    {
        string[] kinds = [.. ReleasedFiles.Named("job.json").Select(found => found.Kind)];
        Assert.NotEmpty(kinds);
        using var cluster = await ProcessCluster.StartAsync();
        await RestoreAsync(cluster.Redis.Port, kinds);

        // This silo has the simulator that one of the jobs calls.
        await cluster.AddSiloAsync("cooling-fin", ["silo"], null);
        var optimizer = cluster.Connect();
        foreach (var kind in kinds)
        {
            var stored = await (await optimizer.FindJobAsync(kind))!.GetStatusAsync();
            Assert.Equal(JobState.Running, stored.State);
            Assert.True(stored.Iterations > 0, $"{kind} has lost its iterations");

            // Submitting it again wakes the job, and is refused unless the model's fingerprint is still the same.
            var model = ReleasedFiles.ModelOf(kind);
            var job = await optimizer.SubmitAsync(kind == "smps" ? Problem.LoadSmps(model) : Problem.Load(model), kind);
            var result = await job.ResultAsync();

            Assert.True(result.Status is SolveStatus.Optimal or SolveStatus.Stationary, $"{kind}: {result.Message}");
            ReleasedFiles.AssertOptimum(kind, result.Objective);
            Assert.Equal(stored.Starts + 1, (await job.GetStatusAsync()).Starts);
        }
    }

    private static async Task RestoreAsync(int port, string[] kinds)
    {
        await using var redis = await ConnectionMultiplexer.ConnectAsync($"127.0.0.1:{port}");
        foreach (var kind in kinds)
        {
            var dump = await File.ReadAllBytesAsync(ReleasedFiles.PathOf(kind, "job.json"));
            var hashes = JsonSerializer.Deserialize<Dictionary<string, Dictionary<string, byte[]>>>(dump)!;
            foreach (var (key, fields) in hashes)
            {
                HashEntry[] entries = [.. fields.Select(field => new HashEntry(field.Key, field.Value))];
                await redis.GetDatabase().HashSetAsync(key, entries);
            }
        }
    }
}
