using System.Diagnostics;
using CompositeOpt.Contracts.Tables;

namespace CompositeOpt.Grains.Tables;

/// <summary>
/// A table on its way, as its coordinator sees it. Chunks come nearly in order, so only the first that is missing has
/// to be asked whether the client is still there.
/// </summary>
internal sealed class Upload(IEnumerable<IChunkGrain> chunks)
{
    private readonly Queue<IChunkGrain> missing = new(chunks);
    private long advanced = Stopwatch.GetTimestamp();

    /// <summary>The chunks that were missing at the last look. A few of them may have overtaken the first.</summary>
    public int MissingChunks => missing.Count;

    /// <summary>The time since a chunk was last seen to arrive.</summary>
    public TimeSpan Silence => Stopwatch.GetElapsedTime(advanced);

    public async Task LookAsync()
    {
        while (missing.Count > 0 && await missing.Peek().IsStoredAsync())
        {
            missing.Dequeue();
            advanced = Stopwatch.GetTimestamp();
        }
    }
}
