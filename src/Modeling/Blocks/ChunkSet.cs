using CompositeOpt.Modeling.Kernels;
using CompositeOpt.Modeling.Splitting;

namespace CompositeOpt.Modeling.Blocks;

/// <summary>
/// Some scenarios, which answer queries about a measure: those of a block, or a working set. It keeps their values from one query to
/// the next. Weights are the scenarios' probabilities, or else 1.
/// </summary>
internal sealed class ChunkSet(CompositeForm form, IReadOnlyList<Chunk> chunks)
{
    [ThreadStatic]
    private static Scratch? threadScratch;

    private readonly double[]?[] values = new double[]?[chunks.Count];
    private readonly double[] largest = new double[chunks.Count];
    private double least;
    private BlockQuery? valued;

    public IReadOnlyList<Chunk> Chunks => chunks;

    /// <summary>The number of scenarios that have been put through a kernel.</summary>
    public long Evaluated { get; private set; }

    public double[] Answer(BlockQuery query, CancellationToken cancellation)
    {
        var measure = form.Measures[query.Measure];
        if (query.Kind == QueryKind.Fault)
            return Fault(query, measure, cancellation);
        if (query.Kind == QueryKind.Cut && query.Parameters.Length == 0)
            return measure.Groups > 1 ? GroupSums(query, measure, cancellation) : Sums(query, measure, cancellation);

        Evaluate(query, cancellation);
        return query.Kind switch
        {
            QueryKind.Summary => Summary(query),
            QueryKind.Bracket => Bracket(query),
            QueryKind.Moments => Moments(query),
            QueryKind.Values => [.. Enumerable.Range(0, Used(query)).SelectMany(k => values[k]![..Count(k, query)])],
            QueryKind.Cut => Cut(query, measure, cancellation),
            QueryKind.Rows => Rows(query, cancellation),
            _ => throw new ArgumentOutOfRangeException(nameof(query), query.Kind, "No such query."),
        };
    }

    /// <summary>The scenarios whose value is at least a threshold, chunk by chunk, so that sums keep their tree.</summary>
    public List<Chunk> Select(BlockQuery query, double threshold, CancellationToken cancellation)
    {
        Evaluate(query, cancellation);
        List<Chunk> selected = [];
        for (var k = 0; k < Used(query); k++)
        {
            var positions = AtLeast(k, query, threshold);
            selected.Add(new Chunk(0, positions.Length, form.ChunkColumns));
            selected[^1].Take(chunks[k], positions);
        }

        return selected;
    }

    /// <summary>Tells it that the functions' columns have changed.</summary>
    public void ForgetValues() => valued = null;

    private int Used(BlockQuery query) =>
        chunks.Count == 0 || query.Within is not null ? chunks.Count : (int)Math.Clamp((query.ScenarioLimit - chunks[0].First + Chunk.Capacity - 1) / Chunk.Capacity, 0, chunks.Count);

    private int Count(int chunk, BlockQuery query) => (int)Math.Min(chunks[chunk].Count, query.ScenarioLimit - chunks[chunk].First);

    private ReadOnlySpan<double> Weights(Chunk chunk) => form.ProbabilityColumn is { } column ? chunk.Column(column) : [];

    private Scratch Space() => threadScratch = threadScratch?.Rows.Columns == form.ChunkColumns ? threadScratch : new Scratch(form.ChunkColumns);

    private ReadOnlySpan<int> AtLeast(int chunk, BlockQuery query, double threshold)
    {
        var positions = Space().Positions;
        return largest[chunk] < threshold ? [] : positions.AsSpan(0, ValueScans.AtLeast(values[chunk].AsSpan(0, Count(chunk, query)), threshold, positions));
    }

    private void Evaluate(BlockQuery query, CancellationToken cancellation)
    {
        if (query.SharesValuesWith(valued))
            return;

        (valued, least) = (null, double.PositiveInfinity);
        var run = form.Measures[query.Measure].Kernels.Values(query.Mode, query.Smoothing > 0).Bind(query.Inputs);
        for (var k = 0; k < Used(query); k++)
        {
            cancellation.ThrowIfCancellationRequested();
            run.Store(chunks[k], values[k] ??= GC.AllocateUninitializedArray<double>(chunks[k].Count));
            (var low, largest[k]) = ValueScans.Extremes(values[k].AsSpan(0, Count(k, query)));
            (least, Evaluated) = (Math.Min(least, low), Evaluated + chunks[k].Count);
        }

        valued = query;
    }

    /// <summary>[stride] → [least, largest, then value and weight of each sampled scenario].</summary>
    private double[] Summary(BlockQuery query)
    {
        List<double> answer = [least, double.NegativeInfinity];
        for (var k = 0; k < Used(query); k++)
        {
            answer[1] = Math.Max(answer[1], largest[k]);
            Sample(k, query, (long)query.Parameters[0], answer);
        }

        return [.. answer];
    }

    /// <summary>[lower, upper, stride] → [the sums of <see cref="ValueScans.Bracket"/>, then the sample from inside].</summary>
    private double[] Bracket(BlockQuery query)
    {
        var (lower, upper, stride) = (query.Parameters[0], query.Parameters[1], (long)query.Parameters[2]);
        var parts = new double[Used(query)][];
        List<double> sample = [];
        for (var k = 0; k < parts.Length; k++)
        {
            var positions = AtLeast(k, query, lower);
            var weights = Weights(chunks[k]);
            ValueScans.Bracket(values[k], weights, positions, lower, upper, parts[k] = new double[ValueScans.BracketWidth]);
            foreach (var i in lower < upper ? positions : [])
            {
                if (values[k]![i] is var value && value < upper && value > lower && ((chunks[k].First + i) & (stride - 1)) == 0)
                    sample.AddRange(value, weights.IsEmpty ? 1 : weights[i]);
            }
        }

        return [.. PairwiseSum.Of(parts, ValueScans.BracketWidth), .. sample];
    }

    private void Sample(int chunk, BlockQuery query, long stride, List<double> sample)
    {
        var weights = Weights(chunks[chunk]);
        for (var i = -chunks[chunk].First & (stride - 1); i < Count(chunk, query); i += stride)
            sample.AddRange(values[chunk]![i], weights.IsEmpty ? 1 : weights[(int)i]);
    }

    /// <summary>[density] → [Σq, Σq·u, Σq·u²].</summary>
    private double[] Moments(BlockQuery query)
    {
        var (density, parts) = (query.Parameters.ToDensity(), new double[Used(query)][]);
        for (var k = 0; k < parts.Length; k++)
            ValueScans.Moments(values[k], Weights(chunks[k]), AtLeast(k, query, density.Threshold), density, parts[k] = new double[3]);
        return PairwiseSum.Of(parts, 3);
    }

    /// <summary>[threshold] → [the number of rows, then their columns].</summary>
    private double[] Rows(BlockQuery query, CancellationToken cancellation)
    {
        var selected = Select(query, query.Parameters[0], cancellation);
        var count = selected.Sum(chunk => chunk.Count);
        var (answer, next) = (new double[1 + (count * form.ChunkColumns)], 1);
        answer[0] = count;
        for (var column = 0; column < form.ChunkColumns; column++)
        {
            foreach (var chunk in selected)
            {
                chunk.Column(column).CopyTo(answer.AsSpan(next));
                next += chunk.Count;
            }
        }

        return answer;
    }

    /// <summary>[density] → the outputs of the slope kernel, summed over the scenarios to which the density gives weight.</summary>
    private double[] Cut(BlockQuery query, FormMeasure measure, CancellationToken cancellation)
    {
        var (density, kernel, space) = (query.Parameters.ToDensity(), measure.Kernels.Slopes(query.Mode, query.Smoothing > 0).Kernel, Space());
        var (run, parts) = (kernel.Bind(query.Inputs), new double[Used(query)][]);
        for (var k = 0; k < parts.Length; k++)
        {
            cancellation.ThrowIfCancellationRequested();
            var (chunk, kept) = (chunks[k], 0);
            var weights = Weights(chunk);
            foreach (var i in AtLeast(k, query, density.Threshold))
            {
                (space.Positions[kept], space.Weights[kept]) =
                    (i, density.Weights?[chunk.First + i] ?? (density.Of(values[k]![i]) * (weights.IsEmpty ? 1 : weights[i])));
                kept += space.Weights[kept] > 0 ? 1 : 0;
            }

            if (kept < chunk.Count)
                (chunk = space.Rows).Take(chunks[k], space.Positions.AsSpan(0, kept));
            run.Accumulate(chunk, 0, kept, space.Weights, parts[k] = new double[kernel.Outputs]);
            Evaluated += kept;
        }

        return PairwiseSum.Of(parts, kernel.Outputs);
    }

    /// <summary>[] → the outputs of the slope kernel, summed for a mean or a total.</summary>
    private double[] Sums(BlockQuery query, FormMeasure measure, CancellationToken cancellation)
    {
        var kernel = measure.Kernels.Slopes(query.Mode, query.Smoothing > 0).Kernel;
        var (run, parts) = (kernel.Bind(query.Inputs), new double[Used(query)][]);
        for (var k = 0; k < parts.Length; k++)
            Add(run, measure, chunks[k], 0, Count(k, query), parts[k] = new double[kernel.Outputs], cancellation);
        return PairwiseSum.Of(parts, kernel.Outputs);
    }

    /// <summary>[] → [the first group that it has a part of, then the sums for that group and those after it].</summary>
    private double[] GroupSums(BlockQuery query, FormMeasure measure, CancellationToken cancellation)
    {
        long GroupOf(long scenario) => scenario * measure.Groups / query.ScenarioLimit;
        var kernel = measure.Kernels.Slopes(query.Mode, query.Smoothing > 0).Kernel;
        var (run, last, firstGroup) = (kernel.Bind(query.Inputs), Used(query) - 1, GroupOf(chunks[0].First));
        var answer = new double[1 + ((GroupOf(chunks[last].First + Count(last, query) - 1) - firstGroup + 1) * kernel.Outputs)];
        answer[0] = firstGroup;
        for (var k = 0; k <= last; k++)
        {
            for (int first = 0, count; first < Count(k, query); first += count)
            {
                var group = GroupOf(chunks[k].First + first);
                var end = (((group + 1) * query.ScenarioLimit) + measure.Groups - 1) / measure.Groups;
                count = (int)Math.Min(end - chunks[k].First, Count(k, query)) - first;
                Add(run, measure, chunks[k], first, count, answer.AsSpan(1 + (int)((group - firstGroup) * kernel.Outputs)), cancellation);
            }
        }

        return answer;
    }

    private void Add(KernelRun run, FormMeasure measure, Chunk chunk, int first, int count, Span<double> sums, CancellationToken cancellation)
    {
        cancellation.ThrowIfCancellationRequested();
        var weights = measure.Node.Operation == Expressions.Operations.Total ? [] : Weights(chunk);
        run.Accumulate(chunk, first, count, weights.IsEmpty ? [] : weights[first..], sums);
        Evaluated += count;
    }

    /// <summary>[how many leading outputs to look at] → [the scenario, then its columns], or nothing.</summary>
    private double[] Fault(BlockQuery query, FormMeasure measure, CancellationToken cancellation)
    {
        var kernel = measure.Kernels.Slopes(query.Mode, query.Smoothing > 0).Kernel;
        var run = kernel.Bind(query.Inputs);
        bool IsFaulty(Chunk chunk, int first, int count)
        {
            var sums = new double[kernel.Outputs];
            Add(run, measure, chunk, first, count, sums, cancellation);
            return !sums.Take((int)query.Parameters[0]).All(double.IsFinite);
        }

        for (var k = 0; k < Used(query); k++)
        {
            var chunk = chunks[k];
            foreach (var i in Enumerable.Range(0, IsFaulty(chunk, 0, Count(k, query)) ? Count(k, query) : 0).Where(i => IsFaulty(chunk, i, 1)))
                return [chunk.First + i, .. Enumerable.Range(0, form.ChunkColumns).Select(column => chunk.Column(column)[i])];
        }

        return [];
    }

    private sealed class Scratch(int columns)
    {
        public int[] Positions { get; } = new int[Chunk.Capacity + 1];

        public double[] Weights { get; } = new double[Chunk.Capacity + 1];

        public Chunk Rows { get; } = new(0, Chunk.Capacity, columns);
    }
}
