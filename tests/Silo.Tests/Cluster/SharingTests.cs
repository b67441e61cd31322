using System.Net;
using System.Text.RegularExpressions;
using CompositeOpt.Silo.Tests.Rig;

namespace CompositeOpt.Silo.Tests.Cluster;

/// <summary>Jobs that compete for one Redis and one silo's memory.</summary>
public sealed class SharingTests(SharedCluster cluster) : IClassFixture<SharedCluster>, IAsyncLifetime
{
    /// <summary>It has 13 chunks, takes 12 MB of Redis, and takes 13 of the silo's 16 MB.</summary>
    private static readonly Problem Large = Models.Table(rows: 400_000);

    private Optimizer Client => cluster.Client;

    public Task InitializeAsync() => Task.CompletedTask;

    public Task DisposeAsync() => cluster.ResetAsync();

    [RedisServerFact]
    public async Task A_table_that_will_not_fit_is_refused_before_any_of_it_is_sent()
    {
        // Its numbers alone would fit.
        await cluster.LeaveRoomAsync(megabytes: 12);
        var refusal = await Assert.ThrowsAsync<InputException>(() => Client.SubmitAsync(Large, "large"));

        Assert.Matches("needs 12 megabytes of the cluster's Redis, and only .* maxmemory", refusal.Message);
        Assert.DoesNotContain(await cluster.Processes.KeysAsync(), key => Regex.IsMatch(key, "chunk|coordinator"));
        Assert.Empty(await Client.ListJobsAsync());
    }

    [RedisServerFact]
    public async Task Room_is_kept_for_a_table_on_its_way_until_its_job_is_cancelled()
    {
        var another = Models.Table(rows: 400_000, seed: 8);
        await cluster.LeaveRoomAsync(megabytes: 24);
        Assert.Null(await cluster.BeginUploadAsync(Large, "first", chunks: 1));
        Assert.Null(await cluster.BeginUploadAsync(Large, "on-the-same-table", chunks: 0));
        var refusal = await cluster.BeginUploadAsync(another, "second", chunks: 0);
        Assert.Contains("while other tables are on their way", refusal!.Cause, StringComparison.Ordinal);

        await cluster.Coordinator("first").CancelAsync();
        Assert.Equal(1, await cluster.StoredChunksAsync());
        await cluster.Coordinator("on-the-same-table").CancelAsync();
        Assert.Equal(0, await cluster.StoredChunksAsync());
        Assert.Null(await cluster.BeginUploadAsync(another, "second", chunks: 0));
    }

    [RedisServerFact]
    public async Task An_upload_that_fills_Redis_after_all_says_so_and_takes_its_chunks_back()
    {
        Assert.Null(await cluster.BeginUploadAsync(Large, "large", chunks: 1));
        await cluster.LeaveRoomAsync(megabytes: 8);
        var error = await Assert.ThrowsAsync<ClusterException>(() => Client.SubmitAsync(Large, "large"));

        Assert.Contains("Redis is full", error.Message, StringComparison.Ordinal);
        Assert.Equal(0, await cluster.StoredChunksAsync());
    }

    [RedisServerFact]
    public async Task An_abandoned_upload_is_explained_and_freed_and_can_be_submitted_again()
    {
        var problem = Models.Table();
        await cluster.BeginUploadAsync(problem, "left", chunks: 2);
        var waiting = cluster.Processes.Run("result", "left");

        // Submitting again counts as a sign of life, however long the command takes to start.
        await Eventually.TrueAsync("result says what it waits for", async () =>
        {
            await cluster.BeginUploadAsync(problem, "left", chunks: 0);
            return waiting.Error.Contains("waiting for the rest of its table", StringComparison.Ordinal);
        });
        Assert.Equal(2, await cluster.StoredChunksAsync());

        Assert.Equal(1, await waiting.ExitCodeAsync());
        Assert.Contains("table stopped arriving", waiting.Error, StringComparison.Ordinal);
        Assert.Equal(0, await cluster.StoredChunksAsync());
        var again = await Client.SubmitAsync(problem, "left");
        Assert.Equal(SolveStatus.Optimal, (await again.ResultAsync()).Status);
    }

    [RedisServerFact]
    public async Task A_job_outlasts_a_full_Redis_in_which_the_silo_is_not_ready_until_delete_makes_room()
    {
        await (await Client.SubmitAsync(Large, "large")).ResultAsync();
        cluster.Processes.Link.Delay = TimeSpan.FromMilliseconds(300);
        var job = await Client.SubmitAsync(Models.Portfolio, "bystander");
        await cluster.LeaveRoomAsync(megabytes: -4);
        cluster.Processes.Link.Delay = TimeSpan.Zero;

        await cluster.Silo.PrintsAsync("waits for room in Redis");
        using var http = new HttpClient();
        Task<HttpResponseMessage> ProbeAsync() => http.GetAsync(cluster.Readiness);
        async Task<bool> AnswersAsync(HttpStatusCode code) => (await ProbeAsync()).StatusCode == code;
        await Eventually.TrueAsync("the silo is not ready", () => AnswersAsync(HttpStatusCode.ServiceUnavailable));
        var reason = await (await ProbeAsync()).Content.ReadAsStringAsync();
        Assert.Contains("maxmemory", reason, StringComparison.Ordinal);

        var deleting = cluster.Processes.Run("delete", "large");
        Assert.True(await deleting.ExitCodeAsync() == 0, deleting.Error);
        Assert.Equal(Models.Bits(await Models.SolveHereAsync(Models.Portfolio)), Models.Bits(await job.ResultAsync()));
        Assert.Equal(1, (await job.GetStatusAsync()).Starts);
        await Eventually.TrueAsync("the silo is ready", () => AnswersAsync(HttpStatusCode.OK));
    }

    [RedisServerFact]
    public async Task Deleting_a_running_job_leaves_nothing_of_it_and_frees_its_id()
    {
        await cluster.BeginUploadAsync(Models.Table(), "doomed", chunks: int.MaxValue);
        cluster.Processes.Link.Delay = TimeSpan.FromMilliseconds(300);
        var job = await Client.SubmitAsync(Models.Table(), "doomed");
        var watching = job.ResultAsync();
        await job.DeleteAsync();
        cluster.Processes.Link.Delay = TimeSpan.Zero;

        await Assert.ThrowsAsync<InputException>(() => watching);
        Assert.DoesNotContain(await cluster.Processes.KeysAsync(), key => Regex.IsMatch(key, "chunk|coordinator"));
        var another = await Client.SubmitAsync(Models.Depots, "doomed");
        Assert.Equal(SolveStatus.Optimal, (await another.ResultAsync()).Status);
    }

    [RedisServerFact]
    public async Task Only_as_many_jobs_run_together_as_fit_in_memory_together()
    {
        // Each takes 6 of the 16 MB, and the silo allows four jobs at once.
        var problem = Models.Table(rows: 200_000);
        string[] ids = ["fits-1", "fits-2", "fits-3", "fits-4"];
        foreach (var id in ids)
            await cluster.BeginUploadAsync(problem, id, chunks: id == ids[0] ? int.MaxValue : 0);
        await Task.WhenAll(ids.Select(id => cluster.Coordinator(id).EnqueueAsync()));
        var results = await Task.WhenAll(ids.Select(async id => await (await Client.FindJobAsync(id))!.ResultAsync()));
        Assert.All(results, result => Assert.Equal(SolveStatus.Optimal, result.Status));

        MatchCollection Events() => Regex.Matches(cluster.Silo.Output, @"Job fits-\d (starts|finished)");
        await Eventually.TrueAsync("the log is complete", () => Events().Count == 2 * ids.Length);
        int[] changes = [.. Events().Select(match => match.Groups[1].Value == "starts" ? 1 : -1)];
        Assert.Equal(2, Enumerable.Range(1, changes.Length).Max(count => changes[..count].Sum()));
    }

    [RedisServerFact]
    public async Task Thirty_clients_that_submit_at_once_are_all_served()
    {
        var problem = Problem.Parse("{variables: {x: }, minimize: (x - 1)^2}");
        async Task<SolveResult> SolveAsync()
        {
            await using var client = cluster.Processes.Connect();
            return await client.SolveAsync(problem);
        }

        var results = await Task.WhenAll(Enumerable.Range(0, 30).Select(_ => SolveAsync()));
        Assert.All(results, result => Assert.Equal(SolveStatus.Optimal, result.Status));
    }
}
