namespace CompositeOpt.Contracts.Blocks;

/// <summary>A silo as a host of blocks. Its key is the silo's address.</summary>
[Alias("compositeopt.silo-worker")]
internal interface IWorkerGrain : IGrainWithStringKey
{
    /// <summary>
    /// Puts a query to some of the silo's blocks, and merges their answers. If that takes long, the reply is
    /// <see cref="SiloReply.Pending"/>, and the same call again waits on for the same work. A simulation may thus take
    /// hours, while a lost message still shows within one response timeout.
    /// </summary>
    [Alias("answer")]
    Task<SiloReply> AnswerAsync(SiloRequest request);

    /// <summary>Stops the work of a round whose answer is no longer wanted.</summary>
    [Alias("abandon")]
    Task AbandonAsync(string run, long round);

    /// <summary>Stops the work of a run on this silo, and frees its blocks.</summary>
    [Alias("release")]
    Task ReleaseAsync(string run);
}
