using CompositeOpt.Contracts.Jobs;

namespace CompositeOpt.Contracts.Blocks;

/// <summary>
/// A block of one run's scenarios. Its key says which, and on which silo, so a fresh activation can answer any query.
/// </summary>
[Alias("compositeopt.scenarios")]
internal interface IScenarioGrain : IGrainWithStringKey
{
    /// <summary>
    /// Answers a query. If that takes long, the reply is <see cref="BlockReply.Pending"/>, and a call with the same
    /// round waits on for the same work. A simulation may thus take hours, while a lost message still shows within one
    /// response timeout.
    /// </summary>
    [Alias("answer")]
    Task<BlockReply> AnswerAsync(BlockRequest request);

    /// <summary>Stops the work of a round whose answer is no longer wanted.</summary>
    [Alias("abandon")]
    Task AbandonAsync(long round);
}

/// <summary>A query, as every block of a round receives it.</summary>
/// <param name="Round">The number of the query within the run.</param>
/// <param name="Query">The query.</param>
/// <param name="TraceParent">The span that asks, in the W3C format; null while nothing is traced.</param>
[GenerateSerializer, Immutable, Alias("compositeopt.block-request")]
internal sealed record BlockRequest(
    [property: Id(0)] long Round, [property: Id(1)] byte[] Query, [property: Id(2)] string? TraceParent);

/// <summary>An answer or a fault, or neither while the work goes on.</summary>
/// <param name="Answer">The answer, in the wire form that its type defines.</param>
/// <param name="Fault">Why there can be none.</param>
[GenerateSerializer, Immutable, Alias("compositeopt.block-reply")]
internal sealed record BlockReply([property: Id(0)] Numbers? Answer, [property: Id(1)] Fault? Fault)
{
    public static BlockReply Pending { get; } = new(null, null);
}
