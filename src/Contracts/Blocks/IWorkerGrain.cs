namespace CompositeOpt.Contracts.Blocks;

/// <summary>A silo as a host of blocks. Its key is the silo's address.</summary>
[Alias("compositeopt.worker")]
internal interface IWorkerGrain : IGrainWithStringKey
{
    /// <summary>Stops the work of a run on this silo, and frees its blocks.</summary>
    [Alias("release")]
    Task ReleaseAsync(string run);
}
