using CompositeOpt.Contracts.Tables;

namespace CompositeOpt.Grains.Tables;

/// <summary>The chunks of one job's table, in the order in which a client sends them.</summary>
internal sealed class JobTable(IGrainFactory grains, string job, string[] hashes)
{
    /// <summary>The calls in flight for one table, which leaves the storage free for other jobs.</summary>
    private const int ChunksAtOnce = 64;

    /// <summary>The chunks that are not stored.</summary>
    public Task<List<IChunkGrain>> FindMissingAsync() => WhereNotAsync(chunk => chunk.IsStoredAsync());

    /// <summary>Keeps every chunk for the job, and begins to follow the arrival of those that are missing.</summary>
    public async Task<Upload> HoldAsync() => new(await WhereNotAsync(chunk => chunk.HoldAsync(job)));

    public async Task ReleaseAsync()
    {
        foreach (var batch in Batches())
            await Task.WhenAll(batch.Select(chunk => chunk.ReleaseAsync(job)));
    }

    private IEnumerable<IChunkGrain[]> Batches() =>
        hashes.Select(hash => grains.GetGrain<IChunkGrain>(hash)).Chunk(ChunksAtOnce);

    private async Task<List<IChunkGrain>> WhereNotAsync(Func<IChunkGrain, Task<bool>> ask)
    {
        List<IChunkGrain> found = [];
        foreach (var batch in Batches())
        {
            var answers = await Task.WhenAll(batch.Select(ask));
            found.AddRange(batch.Where((_, i) => !answers[i]));
        }

        return found;
    }
}
