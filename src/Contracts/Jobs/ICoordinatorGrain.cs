using Orleans.Concurrency;

namespace CompositeOpt.Contracts.Jobs;

/// <summary>One job, keyed by its id. It runs the outer and inner loops. Every call may safely be repeated.</summary>
[Alias("compositeopt.coordinator")]
internal interface ICoordinatorGrain : IGrainWithStringKey
{
    /// <summary>Creates the job, or attaches to an equal one. Null if it did, or else why it refused.</summary>
    [Alias("submit")]
    Task<Fault?> SubmitAsync(JobSubmission submission);

    /// <summary>Says that every chunk of the job's table is stored, which puts the job in the queue.</summary>
    [Alias("enqueue")]
    Task EnqueueAsync();

    /// <summary>Says that the job's table cannot be sent, which ends the job and frees what has come.</summary>
    [Alias("abandon-upload")]
    Task AbandonUploadAsync();

    /// <summary>Stops the job, and erases all that is stored of it. This works while the storage is full.</summary>
    [Alias("delete")]
    Task DeleteAsync();

    /// <summary>Ends the job soon, at its best point so far.</summary>
    [Alias("cancel")]
    Task CancelAsync();

    /// <summary>Null if there is no such job.</summary>
    [Alias("status"), AlwaysInterleave]
    Task<JobStatus?> GetStatusAsync();

    /// <summary>
    /// Waits a few seconds at most for the job's end, or for an iteration after the given one. Null if there is no such
    /// job. With <see cref="int.MaxValue"/> it waits for the end alone.
    /// </summary>
    [Alias("watch"), AlwaysInterleave, ResponseTimeout("00:00:15")]
    Task<JobNews?> WatchAsync(int after);

    /// <summary>Null unless the job has ended.</summary>
    [Alias("outcome"), AlwaysInterleave]
    Task<JobOutcome?> GetOutcomeAsync();

    /// <summary>
    /// Puts a query to the blocks of a job that prices a decision. It waits a few seconds at most, and the same call
    /// again waits on for the same work.
    /// </summary>
    [Alias("price"), AlwaysInterleave]
    Task<PriceReply> PriceAsync(PriceRequest request);

    /// <summary>Does whatever is due: starts or resumes the job, or tidies up after it.</summary>
    [Alias("advance")]
    Task AdvanceAsync();

    /// <summary>The stored model, for a silo that is to host blocks of the run; null if that run is over.</summary>
    [Alias("model"), AlwaysInterleave]
    Task<byte[]?> GetModelAsync(string run);

    /// <summary>Stores a snapshot of the solver. Only the current run is heard.</summary>
    [Alias("checkpoint")]
    Task CheckpointAsync(string run, [Immutable] byte[] snapshot);

    /// <summary>Stores the outcome. Only the current run is heard.</summary>
    [Alias("finish")]
    Task FinishAsync(string run, JobOutcome outcome);
}
