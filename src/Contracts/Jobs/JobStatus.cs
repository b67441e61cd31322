namespace CompositeOpt;

/// <summary>Where a job is in its life.</summary>
public enum JobState
{
    /// <summary>The job is accepted, and its table is still on its way.</summary>
    Uploading,

    /// <summary>The job waits for others to finish.</summary>
    Queued,

    /// <summary>The job is being solved.</summary>
    Running,

    /// <summary>The job has ended, with or without a solution.</summary>
    Finished,
}

/// <summary>What is known of a job at one moment.</summary>
[GenerateSerializer, Immutable, Alias("compositeopt.job-status")]
public sealed record JobStatus
{
    /// <summary>The job's id.</summary>
    [Id(0)]
    public required string Id { get; init; }

    /// <summary>The name of its model, if that has one.</summary>
    [Id(1)]
    public string? Name { get; init; }

    /// <summary>Where it is in its life.</summary>
    [Id(2)]
    public required JobState State { get; init; }

    /// <summary>How it ended; null until then.</summary>
    [Id(3)]
    public SolveStatus? Outcome { get; init; }

    /// <summary>When it was first submitted.</summary>
    [Id(4)]
    public required DateTimeOffset Submitted { get; init; }

    /// <summary>When it ended; null until then.</summary>
    [Id(5)]
    public DateTimeOffset? Finished { get; init; }

    /// <summary>The number of its latest iteration.</summary>
    [Id(6)]
    public int Iterations { get; init; }

    /// <summary>The objective at its latest iteration, or at its result; null if there is none.</summary>
    [Id(7)]
    public double? Objective { get; init; }

    /// <summary>How often it has been started. Each start after the first resumed it after a failure.</summary>
    [Id(8)]
    public int Starts { get; init; }

    internal JobStatus At(Iteration? latest) =>
        latest is null ? this : this with { Iterations = latest.Number, Objective = Finite(latest.Objective) };

    /// <summary>The status after the end. A job that gave no result has failed.</summary>
    internal JobStatus Ended(SolveStatus? outcome, double? objective, DateTimeOffset time) =>
        this with
        {
            State = JobState.Finished,
            Outcome = outcome ?? SolveStatus.Failed,
            Objective = Finite(objective),
            Finished = time,
        };

    private static double? Finite(double? value) => value is { } number && double.IsFinite(number) ? number : null;
}
