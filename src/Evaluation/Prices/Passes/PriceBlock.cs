using CompositeOpt.Core.Oracles;
using CompositeOpt.Evaluation.Kernels;
using CompositeOpt.Evaluation.Splitting;
using CompositeOpt.Modeling.Expressions;
using CompositeOpt.Modeling.Scenarios;

namespace CompositeOpt.Evaluation.Prices.Passes;

/// <summary>
/// A run of scenarios at one decision. It keeps values but not data, so a sample is drawn again for each expression. A
/// second stage or a simulator is run once, and is then one more column. It answers one query at a time.
/// </summary>
internal sealed class PriceBlock(PricedModel model, double[] point, ScenarioRange range)
{
    /// <summary>All the blocks together keep so many values of expressions, which take 800 MB.</summary>
    private const long MostValuesKept = 100_000_000;

    /// <summary>Up to so many scenarios, the values of an expression are kept whole.</summary>
    private const long MostKeptWhole = MostValuesKept / 2;

    /// <summary>
    /// Of more scenarios only the highest so many are kept, which with their positions take as much room. The searches
    /// for a thin tail need no others.
    /// </summary>
    private const double TopValuesKept = MostKeptWhole * 2.0 / 3;

    [ThreadStatic]
    private static Chunk? threadChunk;

    private readonly Dictionary<int, BlockValues> kept = [];
    private readonly Dictionary<int, FunctionValues> functions = [];
    private readonly Dictionary<long, Chunk> sharedChunks = [];

    public ScenarioRange Range => range;

    private ScenarioSource Source => model.Source;

    /// <summary>An expression's values: at least those from <paramref name="lowest"/> up, and perhaps others.</summary>
    public BlockValues ValuesFrom(double lowest, PricedExpression expression, CancellationToken cancellation)
    {
        cancellation.ThrowIfCancellationRequested();
        if (kept.TryGetValue(expression.Number, out var known) && known.HoldsAllFrom(lowest))
            return known;

        var whole = Evaluate(expression, cancellation);
        if (known is not null)
            return whole;
        if ((kept.Count + 1) * Math.Min(Source.Count, MostKeptWhole) > MostValuesKept)
            kept.Clear();
        kept[expression.Number] = Source.Count <= MostKeptWhole ? whole : whole.Top(TopValuesKept / Source.Count);
        return whole;
    }

    /// <summary>The chief fault of the functions that an expression reads, if they have any.</summary>
    public PriceFault? FunctionFault(PricedExpression expression, CancellationToken cancellation)
    {
        PriceFault? chief = null;
        foreach (var function in model.Compile(expression).Functions)
            chief = PriceFault.Chief(chief, ValuesOfFunction(function, cancellation).Fault);
        return chief;
    }

    /// <summary>The values of several expressions at some positions of the block, which rise.</summary>
    public double[][] ValuesAt(int[] positions, PricedExpression[] expressions, CancellationToken cancellation)
    {
        var compiled = Array.ConvertAll(expressions, model.Compile);
        int[] read = [.. compiled.SelectMany(each => each.Functions).Distinct()];
        var values = Array.ConvertAll(expressions, _ => new double[positions.Length]);
        for (var done = 0; done < positions.Length;)
        {
            var first = positions[done] / Chunk.Capacity * Chunk.Capacity;
            var within = positions.Skip(done).TakeWhile(position => position - first < Chunk.Capacity);
            int[] rows = [.. within.Select(position => position - first)];
            var picked = new Chunk(0, rows.Length, model.Columns);
            picked.Take(Fill(first, withData: true, read, cancellation), rows);
            for (var k = 0; k < compiled.Length; k++)
                compiled[k].Run.Store(picked, values[k].AsSpan(done));
            done += rows.Length;
        }

        return values;
    }

    /// <summary>An expression's values in its share of some scenarios that are given; NaN where it has none.</summary>
    /// <param name="expression">The expression.</param>
    /// <param name="data">The scenarios, column by column. There are at most as many as a chunk holds.</param>
    /// <param name="cancellation">Stops the functions.</param>
    public double[] ValuesIn(PricedExpression expression, double[] data, CancellationToken cancellation)
    {
        var rows = data.Length / Source.Columns.Count;
        var first = (int)(range.First * rows / Source.Count);
        var end = (int)(range.End * rows / Source.Count);
        return end > first ? new TrialRows(model, point, data).Evaluate(expression, first, end, cancellation) : [];
    }

    private BlockValues Evaluate(PricedExpression expression, CancellationToken cancellation)
    {
        // Any expression brings the probabilities, which would otherwise cost as much to draw again.
        var isWeight = expression.Node.Operation == Leaf.Column && expression.Node.Index == Source.Columns.Count;
        if (isWeight && kept.Values.FirstOrDefault()?.AllProbabilities is { } known)
            return new BlockValues(known, known);

        var (run, readsData, read) = model.Compile(expression);
        var values = GC.AllocateUninitializedArray<double>(range.Count);
        var probabilities = Source.HasProbabilities ? new double[range.Count] : null;
        for (var first = 0; first < range.Count; first += Chunk.Capacity)
        {
            var chunk = Fill(first, readsData || Source.HasProbabilities, read, cancellation);
            run.Store(chunk, values.AsSpan(first));
            if (probabilities is not null)
                chunk.Column(Source.Columns.Count).CopyTo(probabilities.AsSpan(first));
        }

        return new BlockValues(values, probabilities);
    }

    /// <summary>The chunk that begins at a position. It lasts until this thread fills another.</summary>
    private Chunk Fill(int first, bool withData, int[] read, CancellationToken cancellation)
    {
        // The functions come first, as one of them may price a measure on this thread.
        cancellation.ThrowIfCancellationRequested();
        var columns = Array.ConvertAll(read, function => ValuesOfFunction(function, cancellation).Values);
        var count = Math.Min(Chunk.Capacity, range.Count - first);
        if (threadChunk?.Columns != model.Columns || threadChunk.Stride < Chunk.Size(count, 1))
            threadChunk = new Chunk(0, count, model.Columns);

        var chunk = threadChunk;
        chunk.First = range.First + first;
        chunk.Count = count;
        if (withData)
            Source.Fill(new ScenarioRange(chunk.First, count), chunk.Data, chunk.Stride);
        for (var k = 0; k < read.Length; k++)
            columns[k].AsSpan(first, count).CopyTo(chunk.Column(model.DataColumns + read[k]));
        return chunk;
    }

    private FunctionValues ValuesOfFunction(int index, CancellationToken cancellation)
    {
        if (!functions.TryGetValue(index, out var values))
            functions[index] = values = Run(index, cancellation);
        return values;
    }

    private FunctionValues Run(int index, CancellationToken cancellation)
    {
        var function = model.Function(index);
        var values = new double[range.Count];
        for (var first = 0; first < range.Count; first += Chunk.Capacity)
        {
            var part = new ScenarioRange(range.First + first, Math.Min(Chunk.Capacity, range.Count - first));
            var chunk = ChunkFor(function, part);
            using var evaluator = function.Open(part);
            var probe = new Probe(point, point);
            var cuts = evaluator.Evaluate(probe, Fidelity.Exact, [chunk], model.DataColumns, cancellation);
            if (cuts is [var cut, ..])
                return new(values, new PriceFault(PriceFaultKind.Infeasible, cut.Scenario, index, cut.Details));
            chunk.Column(model.DataColumns).CopyTo(values.AsSpan(first));
        }

        var unbounded = Array.FindIndex(values, value => value <= EvaluatedPoint.Unbounded);
        var fault = unbounded < 0 ? null : new PriceFault(PriceFaultKind.Unbounded, range.First + unbounded, index, []);
        return new(values, fault);
    }

    /// <summary>
    /// The outputs of a simulator get the same chunk, by which it knows that one call serves them all.
    /// </summary>
    private Chunk ChunkFor(ScenarioFunction function, ScenarioRange part)
    {
        var isShared = function.Variables.Length == 0;
        if (isShared && sharedChunks.TryGetValue(part.First, out var known))
            return known;

        var chunk = new Chunk(part.First, part.Count, model.DataColumns + 1 + function.Variables.Length);
        Source.Fill(part, chunk.Data, chunk.Stride);
        if (isShared)
            sharedChunks[part.First] = chunk;
        return chunk;
    }

    private sealed record FunctionValues(double[] Values, PriceFault? Fault);
}
