namespace CompositeOpt.Contracts.Jobs;

/// <summary>
/// A job, apart from the chunks of its table. It is data alone: nothing in it is opened as a path or loaded as code.
/// </summary>
/// <param name="Name">The model's name.</param>
/// <param name="Model">The model in its stored format; empty for a job that is resident in an embedded silo.</param>
/// <param name="Settings">The solver's settings, by their names under <c>options</c> in a model file.</param>
/// <param name="TraceParent">The submitter's span, in the W3C format.</param>
[GenerateSerializer, Immutable, Alias("compositeopt.job-submission")]
internal sealed record JobSubmission(
    [property: Id(0)] string? Name,
    [property: Id(1)] byte[] Model,
    [property: Id(2)] Dictionary<string, string> Settings,
    [property: Id(3)] string? TraceParent)
{
    /// <summary>What fits in one message of Orleans, with room to spare.</summary>
    public const int LargestModelBytes = 90 << 20;

    /// <summary>Whether the job solves nothing, but answers <see cref="ICoordinatorGrain.PriceAsync"/>.</summary>
    [Id(4)]
    public bool IsPricing { get; init; }
}
