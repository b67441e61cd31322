using CompositeOpt.Evaluation.Kernels;
using CompositeOpt.Evaluation.Splitting;
using CompositeOpt.Modeling.Scenarios;

namespace CompositeOpt.Evaluation.Blocks;

/// <summary>
/// The chunks of a block or of a working set. A block's chunks stay in memory as far as the process's budget goes, and the rest
/// are drawn again from their source whenever they are needed.
/// </summary>
internal sealed class ScenarioChunks : IDisposable
{
    private const string BudgetVariable = "COMPOSITEOPT_SCENARIO_MEMORY";

    private static long bytesInUse;

    [ThreadStatic]
    private static Chunk? threadRedrawn;

    private readonly CompositeForm form;
    private readonly ScenarioRange[] ranges;
    private readonly Chunk?[] resident;
    private long reserved;

    public ScenarioChunks(CompositeForm form, IReadOnlyList<Chunk> chunks)
    {
        (this.form, resident, ranges) = (form, [.. chunks], new ScenarioRange[chunks.Count]);
        for (var k = 0; k < ranges.Length; k++)
            ranges[k] = new ScenarioRange(chunks[k].First, chunks[k].Count);
    }

    private ScenarioChunks(CompositeForm form, ScenarioRange block)
    {
        var count = (int)(((long)block.Count + Chunk.Capacity - 1) / Chunk.Capacity);
        (this.form, resident, ranges) = (form, new Chunk?[count], new ScenarioRange[count]);
        for (var k = 0; k < count; k++)
            ranges[k] = new ScenarioRange(
                block.First + ((long)k * Chunk.Capacity), Math.Min(Chunk.Capacity, block.Count - (k * Chunk.Capacity)));
    }

    /// <summary>
    /// The bytes of scenario data that this process keeps, over all its jobs. It changes speed, never an answer.
    /// </summary>
    public static long Budget => Environment.GetEnvironmentVariable(BudgetVariable) switch
    {
        null or "" => Math.Min(3L << 30, GC.GetGCMemoryInfo().TotalAvailableMemoryBytes / 2),
        var text when uint.TryParse(text, out var mebibytes) => (long)mebibytes << 20,
        var text => throw new InputException($"{BudgetVariable} must be a whole number of MiB, but is '{text}'"),
    };

    public int Count => ranges.Length;

    /// <summary>A chunk, which if it had to be drawn again lasts only until this thread asks for another.</summary>
    public Chunk this[int k]
    {
        get
        {
            if (resident[k] is { } kept)
                return kept;
            if (threadRedrawn?.Columns != form.ChunkColumns)
                threadRedrawn = new Chunk(0, Chunk.Capacity, form.ChunkColumns);
            return Fill(threadRedrawn, k);
        }
    }

    public static ScenarioChunks Load(CompositeForm form, ScenarioRange block, long budget, CancellationToken cancellation)
    {
        // The columns of a function cannot be drawn again.
        var (store, kept) = (new ScenarioChunks(form, block), 0);
        foreach (var range in store.ranges)
        {
            if (!store.Reserve((long)sizeof(double) * range.Count * form.ChunkColumns, form.Functions.Count > 0 ? null : budget))
                break;
            kept += range.Count;
        }

        var chunks = Slabs.Allocate(block.First, kept, form.ChunkColumns);
        for (var k = 0; k < chunks.Count && !cancellation.IsCancellationRequested; k++)
            store.resident[k] = store.Fill(chunks[k], k);

        if (cancellation.IsCancellationRequested)
            store.Dispose();
        cancellation.ThrowIfCancellationRequested();
        return store;
    }

    public long First(int k) => ranges[k].First;

    /// <summary>How many of a chunk's scenarios are among the leading ones that an approximation uses.</summary>
    public int Rows(int k, long scenarioLimit) => (int)Math.Min(ranges[k].Count, scenarioLimit - ranges[k].First);

    /// <summary>How many chunks begin among those.</summary>
    public int Used(long scenarioLimit)
    {
        var used = Count;
        while (used > 0 && ranges[used - 1].First >= scenarioLimit)
            used--;
        return used;
    }

    /// <summary>The probabilities of a chunk's scenarios, or nothing if each has weight 1.</summary>
    public ReadOnlySpan<double> Weights(int k) => form.ProbabilityColumn is { } column ? this[k].Column(column) : [];

    public void Dispose() => Interlocked.Add(ref bytesInUse, -Interlocked.Exchange(ref reserved, 0));

    private bool Reserve(long bytes, long? budget)
    {
        var fits = Interlocked.Add(ref bytesInUse, bytes) <= (budget ?? long.MaxValue);
        if (fits)
            reserved += bytes;
        else
            Interlocked.Add(ref bytesInUse, -bytes);
        return fits;
    }

    private Chunk Fill(Chunk chunk, int k)
    {
        (chunk.First, chunk.Count) = (ranges[k].First, ranges[k].Count);
        form.Model.Scenarios!.Fill(ranges[k], chunk.Data, chunk.Stride);
        return chunk;
    }
}
