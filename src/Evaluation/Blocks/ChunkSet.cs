using CompositeOpt.Evaluation.Splitting;

namespace CompositeOpt.Evaluation.Blocks;

/// <summary>
/// Some scenarios, which answer queries about a measure: those of a block, or a working set. It keeps their values from one query
/// to the next. Weights are the scenarios' probabilities, or else 1.
/// </summary>
internal sealed class ChunkSet(CompositeForm form, ScenarioChunks chunks)
{
    private readonly ChunkValues values = new(chunks);
    private readonly TailSelector?[] selectors = new TailSelector?[form.Measures.Count];
    private BlockQuery? valued;

    public ScenarioChunks Chunks => chunks;

    /// <summary>The number of scenarios that have been put through a kernel.</summary>
    public long Evaluated { get; private set; }

    public double[] Answer(BlockQuery query, CancellationToken cancellation)
    {
        var numbers = query.Parameters;
        return query.Kind switch
        {
            QueryKind.Count => [RowCount()],
            QueryKind.Rows => numbers is [var most] && RowCount() > most ? [RowCount()] : Rows(),
            QueryKind.Edge => Edge(query, mass: numbers[0], cancellation),
            QueryKind.Summary => ValuesAt(query, cancellation).Summary(stride: (long)numbers[0]),
            QueryKind.Bracket =>
                ValuesAt(query, cancellation).Bracket(lower: numbers[0], upper: numbers[1], stride: (long)numbers[2]),
            QueryKind.Moments => ValuesAt(query, cancellation).Moments(numbers.ToDensity()),
            QueryKind.Values => ValuesAt(query, cancellation).All(),
            _ => Sum(query, cancellation),
        };
    }

    /// <summary>The scenarios whose value is not below a threshold, chunk by chunk, so that sums keep their tree.</summary>
    public ChunkSet Select(BlockQuery query, double threshold, CancellationToken cancellation)
    {
        var selector = selectors[query.Measure] ??= new TailSelector(form.Measures[query.Measure].Kernels, chunks);
        var before = selector.Evaluated;
        var selected = query.SharesValuesWith(valued)
            ? [.. Enumerable.Range(0, chunks.Used(query.ScenarioLimit)).Select(k => chunks[k].Copy(values.AtLeast(k, threshold)))]
            : selector.Select(query, threshold, cancellation);
        Evaluated += selector.Evaluated - before;
        return new ChunkSet(form, new ScenarioChunks(form, selected));
    }

    /// <summary>Tells it that the functions' columns have changed.</summary>
    public void ForgetValues() => valued = null;

    private ChunkValues ValuesAt(BlockQuery query, CancellationToken cancellation)
    {
        if (query.SharesValuesWith(valued))
            return values;

        valued = null;
        var run = form.Measures[query.Measure].Kernels.Values(query.Mode, query.Smoothing > 0).Bind(query.Inputs);
        values.Evaluate(run, query.ScenarioLimit, cancellation);
        (valued, Evaluated) = (query, Evaluated + run.Rows);
        return values;
    }

    private double[] Sum(BlockQuery query, CancellationToken cancellation)
    {
        var sums = new SlopeSums(form, chunks, query, cancellation);
        var answer = query switch
        {
            { Kind: QueryKind.Fault } => sums.Fault(outputs: (int)query.Parameters[0]),
            { Kind: QueryKind.GaussNewton } => sums.Plain(),
            { Kind: QueryKind.Cut, Parameters: [] } => form.Measures[query.Measure].Groups > 1 ? sums.ByGroup() : sums.Plain(),
            { Kind: QueryKind.Cut } => sums.Reweighted(query.Parameters.ToDensity(), ValuesAt(query, cancellation)),
            _ => throw new ArgumentOutOfRangeException(nameof(query), query.Kind, "No such query."),
        };
        Evaluated += sums.Evaluated;
        return answer;
    }

    // Nothing here waits, as every question is answered on this thread.
    private double[] Edge(BlockQuery query, double mass, CancellationToken cancellation) =>
        BlockOutcomes.EdgeAsync(form, ScenarioView.Of(this, query.ScenarioLimit), query, mass, cancellation)
            .GetAwaiter().GetResult();

    private int RowCount()
    {
        var count = 0;
        for (var k = 0; k < chunks.Count; k++)
            count += chunks.Rows(k, long.MaxValue);
        return count;
    }

    /// <summary>The number of scenarios, then their columns.</summary>
    private double[] Rows()
    {
        var (count, next) = (RowCount(), 1);
        var answer = GC.AllocateUninitializedArray<double>(1 + (count * form.ChunkColumns));
        answer[0] = count;
        for (var k = 0; k < chunks.Count; k++)
        {
            var chunk = chunks[k];
            for (var column = 0; column < chunk.Columns; column++)
                chunk.Column(column).CopyTo(answer.AsSpan(next + (column * count)));
            next += chunk.Count;
        }

        return answer;
    }
}
