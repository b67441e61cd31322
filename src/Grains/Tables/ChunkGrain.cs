using CompositeOpt.Contracts.Tables;
using CompositeOpt.Formats.Storage;
using CompositeOpt.Grains.Storage;

namespace CompositeOpt.Grains.Tables;

/// <summary>Which jobs hold a chunk, and whether its bytes are stored.</summary>
[GenerateSerializer, Alias("compositeopt.chunk-holders")]
internal sealed class ChunkHolders
{
    [Id(0)]
    public HashSet<string> Jobs { get; set; } = [];

    [Id(1)]
    public bool IsStored { get; set; }
}

/// <summary>Counts the jobs that need a chunk, and deletes its bytes after the last.</summary>
[GrainType("compositeopt.chunk")]
internal sealed class ChunkGrain(
    [PersistentState("holders")] IPersistentState<ChunkHolders> holders, ChunkStore store) : Grain, IChunkGrain
{
    public async Task<bool> HoldAsync(string job)
    {
        var isNew = holders.State.Jobs.Add(job);
        if (isNew)
            await this.SaveAsync(holders);
        return holders.State.IsStored;
    }

    public Task<bool> IsStoredAsync() => Task.FromResult(holders.State.IsStored);

    public async Task<bool> PutAsync(byte[] bytes)
    {
        var hash = this.GetPrimaryKeyString();
        var isWanted = holders.State.Jobs.Count > 0 && bytes.Length <= ChunkedTable.LargestChunkBytes;
        if (!isWanted || ChunkedTable.HashOf(bytes) != hash)
            return false;
        if (holders.State.IsStored)
            return true;

        await store.PutAsync(hash, bytes);
        holders.State.IsStored = true;
        await this.SaveAsync(holders);
        return true;
    }

    public async Task ReleaseAsync(string job)
    {
        var wasHeld = holders.State.Jobs.Remove(job);
        if (holders.State.Jobs.Count > 0)
        {
            if (wasHeld)
                await this.SaveAsync(holders);
            return;
        }

        // In this order, a crash on the way never leaves a chunk that is said to be stored and is not. Nothing is
        // written, so a full storage can be emptied.
        holders.State.IsStored = false;
        await this.EraseAsync(holders);
        await store.DeleteAsync(this.GetPrimaryKeyString());
        DeactivateOnIdle();
    }
}
