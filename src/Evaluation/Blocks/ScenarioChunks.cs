using CompositeOpt.Evaluation.Kernels;
using CompositeOpt.Evaluation.Splitting;
using CompositeOpt.Modeling.Scenarios;

namespace CompositeOpt.Evaluation.Blocks;

/// <summary>
/// The chunks of a block or of a working set. A block's chunks stay in memory where that pays and as far as the
/// process's budget goes, and the rest are drawn again from their source whenever they are needed.
/// </summary>
internal sealed class ScenarioChunks : IDisposable
{
    private const string BudgetVariable = "COMPOSITEOPT_SCENARIO_MEMORY";

    /// <summary>The default budget is half of the memory, but no more than this: 3 GiB.</summary>
    private const long LargestDefaultBudget = 3L << 30;

    /// <summary>A sample of up to 512 MiB is kept however seldom it is read, as that costs under a second.</summary>
    private const long LargestAlwaysKept = 512L << 20;

    /// <summary>
    /// The first touch of memory costs two to four times as much as drawing the numbers that fill it. So a chunk that
    /// has been drawn so often has cost as much as keeping it would have, and is kept from then on.
    /// </summary>
    private const int DrawsBeforeKeeping = 3;

    private static long bytesInUse;

    [ThreadStatic]
    private static Chunk? threadRedrawn;

    private readonly CompositeForm form;
    private readonly ScenarioRange[] ranges;
    private readonly Chunk?[] resident;
    private readonly int[] draws = [];
    private readonly long budget;
    private long reserved;

    public ScenarioChunks(CompositeForm form, IReadOnlyList<Chunk> chunks)
    {
        this.form = form;
        resident = [.. chunks];
        ranges = new ScenarioRange[chunks.Count];
        for (var k = 0; k < ranges.Length; k++)
            ranges[k] = new ScenarioRange(chunks[k].First, chunks[k].Count);
    }

    private ScenarioChunks(CompositeForm form, ScenarioRange block, long budget)
    {
        var count = (int)(((long)block.Count + Chunk.Capacity - 1) / Chunk.Capacity);
        this.form = form;
        this.budget = budget;
        resident = new Chunk?[count];
        draws = new int[count];
        ranges = new ScenarioRange[count];
        for (var k = 0; k < count; k++)
        {
            var before = k * Chunk.Capacity;
            ranges[k] = new ScenarioRange(block.First + before, Math.Min(Chunk.Capacity, block.Count - before));
        }
    }

    /// <summary>
    /// The bytes of scenario data that this process keeps, over all its jobs. It changes speed, never an answer.
    /// </summary>
    public static long Budget => Environment.GetEnvironmentVariable(BudgetVariable) switch
    {
        null or "" => Math.Min(LargestDefaultBudget, GC.GetGCMemoryInfo().TotalAvailableMemoryBytes / 2),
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
            var keeps = draws[k] >= DrawsBeforeKeeping && TryReserve(ranges[k]);
            if (keeps)
                return resident[k] = Fill(Slabs.Allocate(ranges[k].First, ranges[k].Count, form.ChunkColumns)[0], k);

            draws[k]++;
            if (threadRedrawn?.Columns != form.ChunkColumns)
                threadRedrawn = new Chunk(0, Chunk.Capacity, form.ChunkColumns);
            return Fill(threadRedrawn, k);
        }
    }

    public static ScenarioChunks Load(
        CompositeForm form, ScenarioRange block, long budget, CancellationToken cancellation)
    {
        // The columns of a function cannot be drawn again, so they are all kept.
        var store = new ScenarioChunks(form, block, form.Functions.Count > 0 ? long.MaxValue : budget);
        var kept = IsCheaperToDraw(form) ? 0 : store.ReserveLeading();
        var chunks = Slabs.Allocate(block.First, kept, form.ChunkColumns);
        for (var k = 0; k < chunks.Count && !cancellation.IsCancellationRequested; k++)
            store.resident[k] = store.Fill(chunks[k], k);

        if (cancellation.IsCancellationRequested)
            store.Dispose();
        cancellation.ThrowIfCancellationRequested();
        return store;
    }

    /// <summary>Whether the scenarios are a large sample of which a solve reads most only once or twice.</summary>
    public static bool IsCheaperToDraw(CompositeForm form) =>
        form is { Model.Scenarios: SampledScenarios sample, Functions: [] }
        && (double)sizeof(double) * sample.Count * form.ChunkColumns > LargestAlwaysKept
        && form.Measures.TrueForAll(each => each.Role == MeasureRole.Affine || TailSelector.IsLikelyToScreen(each));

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

    /// <summary>Those chunks. One that had to be drawn again lasts only until the next.</summary>
    public IEnumerable<Chunk> Leading(long scenarioLimit)
    {
        for (int k = 0, used = Used(scenarioLimit); k < used; k++)
            yield return this[k];
    }

    /// <summary>The probabilities of a chunk's scenarios, or nothing if each has weight 1.</summary>
    public ReadOnlySpan<double> Weights(int k) => form.ProbabilityColumn is { } column ? this[k].Column(column) : [];

    public void Dispose() => Interlocked.Add(ref bytesInUse, -Interlocked.Exchange(ref reserved, 0));

    /// <summary>Takes from the budget for as many leading chunks as fit, and counts their scenarios.</summary>
    private int ReserveLeading()
    {
        var kept = 0;
        foreach (var range in ranges)
        {
            var fits = TryReserve(range);
            if (!fits)
                break;
            kept += range.Count;
        }

        return kept;
    }

    private bool TryReserve(ScenarioRange range)
    {
        var bytes = (long)sizeof(double) * range.Count * form.ChunkColumns;
        var fits = Interlocked.Add(ref bytesInUse, bytes) <= budget;
        if (fits)
            reserved += bytes;
        else
            Interlocked.Add(ref bytesInUse, -bytes);
        return fits;
    }

    private Chunk Fill(Chunk chunk, int k)
    {
        chunk.First = ranges[k].First;
        chunk.Count = ranges[k].Count;
        form.Model.Scenarios!.Fill(ranges[k], chunk.Data, chunk.Stride);
        return chunk;
    }
}
