namespace CompositeOpt.Contracts.Jobs;

/// <summary>
/// The list of a cluster's jobs, and their queue. There is one, with key 0. Each coordinator keeps its own entry true.
/// </summary>
[Alias("compositeopt.registry")]
internal interface IRegistryGrain : IGrainWithIntegerKey
{
    /// <summary>Whether the cluster can store another job.</summary>
    [Alias("has-room")]
    Task<bool> HasRoomAsync();

    /// <summary>Records a job's status, and says whether it is the job's turn to run.</summary>
    [Alias("report")]
    Task<bool> ReportAsync(JobStatus status);

    [Alias("forget")]
    Task ForgetAsync(string id);

    /// <summary>Every stored job as it was last reported, oldest first.</summary>
    [Alias("list")]
    Task<JobStatus[]> ListAsync();

    /// <summary>Wakes the coordinator of every job whose turn it is, which revives those whose silo has died.</summary>
    [Alias("sweep")]
    Task SweepAsync();
}
