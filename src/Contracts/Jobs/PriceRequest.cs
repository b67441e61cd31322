namespace CompositeOpt.Contracts.Jobs;

/// <summary>A query about the price of a decision.</summary>
/// <param name="Number">Its number among the job's queries, which rises.</param>
/// <param name="Query">The query.</param>
[GenerateSerializer, Immutable, Alias("compositeopt.price-request")]
internal sealed record PriceRequest([property: Id(0)] long Number, [property: Id(1)] byte[] Query);

/// <summary>An answer or a fault, or neither while the job waits or works.</summary>
/// <param name="Answer">The bytes of the answer's numbers.</param>
/// <param name="Fault">Why there can be none.</param>
[GenerateSerializer, Immutable, Alias("compositeopt.price-reply")]
internal sealed record PriceReply([property: Id(0)] byte[]? Answer, [property: Id(1)] Fault? Fault)
{
    public static PriceReply Pending { get; } = new(null, null);
}
