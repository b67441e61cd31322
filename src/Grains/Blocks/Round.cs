using CompositeOpt.Contracts.Blocks;

namespace CompositeOpt.Grains.Blocks;

/// <summary>One query on its way to the silos, and what has come back.</summary>
/// <param name="query">The query.</param>
/// <param name="request">What every silo's request has in common.</param>
/// <param name="stop">Set when the answer is no longer wanted.</param>
internal sealed class Round(RoundQuery query, SiloRequest request, CancellationToken stop)
{
    private readonly Lock gate = new();
    private readonly HashSet<SiloAddress> called = [];
    private byte[]? bytes;

    public RoundQuery Query => query;

    public SiloRequest Request => request;

    public CancellationToken Stop => stop;

    /// <summary>The query as it travels, which a round within one silo never needs.</summary>
    public byte[] Bytes => bytes ??= query.ToBytes();

    public int Calls { get; private set; }

    public List<SubtreeAnswer> Answers { get; } = [];

    /// <summary>The fault of the first block that has one.</summary>
    public BlockFault? Fault { get; private set; }

    /// <summary>The silos that have been called.</summary>
    public SiloAddress[] Silos()
    {
        lock (gate)
            return [.. called];
    }

    public void CountCall(SiloAddress silo)
    {
        lock (gate)
        {
            called.Add(silo);
            Calls++;
        }
    }

    public void Record(Subtree[] subtrees, ShareAnswer answer)
    {
        lock (gate)
        {
            for (var k = 0; k < answer.Answers?.Length; k++)
                Answers.Add(new SubtreeAnswer(subtrees[k].First, answer.Answers[k]));
            if (answer.Fault?.Block < (Fault?.Block ?? int.MaxValue))
                Fault = answer.Fault;
        }
    }
}
