namespace CompositeOpt.Contracts.Jobs;

/// <summary>
/// The list of a cluster's jobs, and their queue. There is one, with key 0. Each coordinator keeps its own entry true.
/// </summary>
[Alias("compositeopt.registry")]
internal interface IRegistryGrain : IGrainWithIntegerKey
{
    /// <summary>Enters a new job, and sets room aside for its table. Null if it did, or else why it refused.</summary>
    [Alias("admit")]
    Task<Fault?> AdmitAsync(JobStatus status, JobDemand demand);

    /// <summary>Says how much of the room that was set aside for a job's table is still needed.</summary>
    [Alias("report-upload")]
    Task ReportUploadAsync(string id, int missingChunks);

    /// <summary>Records a job's status, and says whether it is the job's turn to run.</summary>
    [Alias("report")]
    Task<bool> ReportAsync(JobStatus status);

    [Alias("forget")]
    Task ForgetAsync(string id);

    /// <summary>Every stored job as it was last reported, oldest first.</summary>
    [Alias("list")]
    Task<JobStatus[]> ListAsync();

    /// <summary>
    /// Wakes the coordinator of every job that uploads or whose turn it is. That revives those whose silo has died.
    /// </summary>
    [Alias("sweep")]
    Task SweepAsync();
}
