using CompositeOpt.Grains.Storage;
using Microsoft.Extensions.DependencyInjection;
using Orleans.Storage;

namespace CompositeOpt.Grains.Tables;

/// <summary>The storage of the cluster could not be read just now.</summary>
internal sealed class StorageUnavailableException(Exception cause)
    : Exception("The cluster's storage does not answer.", cause);

/// <summary>
/// The bytes of tables' chunks. They never change, so a block reads them straight from grain storage, and no grain
/// keeps them in memory.
/// </summary>
internal sealed class ChunkStore(IServiceProvider services)
{
    private const string StateName = "bytes";

    private static readonly GrainType Owner = GrainType.Create("compositeopt.chunk");

    /// <summary>The work is tried again after a failed read, and must not spin while the storage is down.</summary>
    private static readonly TimeSpan PauseAfterFailure = TimeSpan.FromMilliseconds(200);

    private IGrainStorage Storage => services.GetRequiredService<IGrainStorage>();

    /// <summary>Blocks until the chunk is here, so call it only on a thread of our own.</summary>
    public byte[] Fetch(string hash)
    {
        GrainState<StoredBytes> state;
        try
        {
            state = Task.Run(() => ReadAsync(hash)).GetAwaiter().GetResult();
        }
        catch (Exception error)
        {
            Thread.Sleep(PauseAfterFailure);
            throw new StorageUnavailableException(error);
        }

        return state.State?.Bytes
            ?? throw new InvalidOperationException("A part of the job's table is missing from the cluster's storage.");
    }

    public async Task PutAsync(string hash, byte[] bytes)
    {
        var state = await ReadAsync(hash);
        state.State = new StoredBytes { Bytes = bytes };
        await Storage.WriteStateAsync(StateName, GrainId.Create(Owner, hash), state);
    }

    public async Task DeleteAsync(string hash)
    {
        var state = await ReadAsync(hash);
        if (state.RecordExists)
            await Storage.ClearStateAsync(StateName, GrainId.Create(Owner, hash), state);
    }

    private async Task<GrainState<StoredBytes>> ReadAsync(string hash)
    {
        var state = new GrainState<StoredBytes>(new StoredBytes());
        await Storage.ReadStateAsync(StateName, GrainId.Create(Owner, hash), state);
        return state;
    }
}
