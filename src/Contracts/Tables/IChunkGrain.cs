namespace CompositeOpt.Contracts.Tables;

/// <summary>
/// Some rows of a table, keyed by the SHA-256 of their bytes. They are stored once, while some job holds them.
/// </summary>
[Alias("compositeopt.chunk")]
internal interface IChunkGrain : IGrainWithStringKey
{
    /// <summary>Keeps the chunk for a job, and says whether its bytes are stored already.</summary>
    [Alias("hold")]
    Task<bool> HoldAsync(string job);

    [Alias("is-stored")]
    Task<bool> IsStoredAsync();

    /// <summary>Stores the bytes. False if they do not match the key, or if no job holds the chunk.</summary>
    [Alias("put")]
    Task<bool> PutAsync([Immutable] byte[] bytes);

    [Alias("release")]
    Task ReleaseAsync(string job);
}
