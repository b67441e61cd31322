namespace CompositeOpt.Contracts.Jobs;

/// <summary>What a watcher learns from one call.</summary>
/// <param name="Status">The job's status.</param>
/// <param name="Iterations">The iterations that the watcher has not seen, packed.</param>
[GenerateSerializer, Immutable, Alias("compositeopt.job-news")]
internal sealed record JobNews([property: Id(0)] JobStatus Status, [property: Id(1)] byte[] Iterations);

/// <summary>How a job ended: with a result, or with a fault in its input that showed only while solving.</summary>
/// <param name="Result">The result, as JSON.</param>
/// <param name="Fault">The fault.</param>
[GenerateSerializer, Immutable, Alias("compositeopt.job-outcome")]
internal sealed record JobOutcome([property: Id(0)] byte[]? Result, [property: Id(1)] Fault? Fault);
