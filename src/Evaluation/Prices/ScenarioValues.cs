using CompositeOpt.Core.Oracles;
using CompositeOpt.Evaluation.Kernels;
using CompositeOpt.Evaluation.Splitting;
using CompositeOpt.Modeling.Expressions;
using CompositeOpt.Modeling.Problems;
using CompositeOpt.Modeling.Scenarios;
using CompositeOpt.Modeling.Text;

namespace CompositeOpt.Evaluation.Prices;

/// <summary>
/// Evaluates expressions of the scenarios' data in every scenario, for one decision. It keeps values but not data, so a
/// large sample is drawn again for each expression. A second stage or a simulator is run once, and is then one more
/// column.
/// </summary>
internal sealed class ScenarioValues(
    Model model, Func<Node, ScenarioFunction?> functionOf, double[] point, ParallelOptions parallel)
{
    /// <summary>The values of one expression are held whole, and this many take 400 MB.</summary>
    public const int MostScenarios = 50_000_000;

    /// <summary>The values of earlier expressions are dropped when all together would pass 800 MB.</summary>
    private const long MostValuesKept = 100_000_000;

    /// <summary>
    /// A second stage is dear in each scenario, so even a few are cut into pieces for the threads to share.
    /// </summary>
    private const int FewestPieces = 8;

    private readonly Dictionary<Node, int> functionColumns = [];
    private readonly List<double[]> functionValues = [];
    private readonly Dictionary<Node, HeldOutcomes> kept = [];
    private double[]? probabilities;

    private ScenarioSource Source => model.Scenarios!;

    private int Count => Source.Count <= MostScenarios ? (int)Source.Count : throw TooManyScenarios();

    private int DataColumns => Source.Columns.Count + (Source.HasProbabilities ? 1 : 0);

    /// <summary>The column that holds a second stage or a simulator; null if the node is neither.</summary>
    public int? ColumnOf(Node node)
    {
        if (functionColumns.TryGetValue(node, out var column))
            return column;
        if (functionOf(node) is not { } function)
            return null;
        functionValues.Add(Run(function));
        column = DataColumns + functionValues.Count - 1;
        functionColumns[node] = column;
        return column;
    }

    /// <summary>The outcomes of an expression in columns and constants.</summary>
    public HeldOutcomes Of(Node expression)
    {
        if (kept.TryGetValue(expression, out var outcomes))
            return outcomes;
        var values = Store(expression);
        if (Array.FindIndex(values, value => !double.IsFinite(value)) is >= 0 and var scenario)
            throw new UnpricedException($"{Name(expression)} is undefined in {Source.Describe(scenario)}");
        if (Source.HasProbabilities)
            probabilities ??= Store(expression.Graph.Column(Source.Columns.Count));
        if ((kept.Count + 1L) * Count > MostValuesKept)
            kept.Clear();
        outcomes = new HeldOutcomes(values, probabilities);
        kept[expression] = outcomes;
        return outcomes;
    }

    /// <summary>
    /// For each of some scenarios, given in rising order, which of the expressions is the largest there.
    /// </summary>
    public int[] Largest(Node[] expressions, int[] scenarios)
    {
        var runs = Array.ConvertAll(expressions, expression => new Kernel([expression]).Bind([]));
        var winners = new int[scenarios.Length];
        ForEachChunk(chunk =>
        {
            int Position(long scenario)
            {
                var found = Array.BinarySearch(scenarios, (int)scenario);
                return found < 0 ? ~found : found;
            }

            var from = Position(chunk.First);
            var count = Position(chunk.First + chunk.Count) - from;
            var rows = new Chunk(0, count, chunk.Columns);
            var values = new double[count];
            var best = new double[count];
            rows.Take(chunk, [.. scenarios.Skip(from).Take(count).Select(scenario => (int)(scenario - chunk.First))]);
            for (var k = 0; k < runs.Length && count > 0; k++)
            {
                runs[k].Store(rows, values);
                for (var i = 0; i < count; i++)
                {
                    if (k == 0 || values[i] > best[i])
                        (best[i], winners[from + i]) = (values[i], k);
                }
            }
        });
        return winners;
    }

    private static string Name(Node expression) =>
        expression.Graph.OriginOf(expression) is { } origin ? Spelling.Quote(origin.Text) : "an expression";

    private InputException TooManyScenarios() =>
        new($"a decision can be assessed on at most {MostScenarios} scenarios, not {Source.Count}");

    private double[] Store(Node expression)
    {
        var run = new Kernel([expression]).Bind([]);
        var values = new double[Count];
        ForEachChunk(chunk => run.Store(chunk, values.AsSpan((int)chunk.First)));
        return values;
    }

    private void ForEachChunk(Action<Chunk> visit)
    {
        Chunk NewChunk() => new(0, Math.Min(Count, Chunk.Capacity), DataColumns + functionValues.Count);
        Chunk FillAndVisit(int index, ParallelLoopState _, Chunk chunk)
        {
            var first = index * Chunk.Capacity;
            chunk.First = first;
            chunk.Count = Math.Min(Chunk.Capacity, Count - first);
            Source.Fill(new(first, chunk.Count), chunk.Data, chunk.Stride);
            for (var k = 0; k < functionValues.Count; k++)
                functionValues[k].AsSpan(first, chunk.Count).CopyTo(chunk.Column(DataColumns + k));
            visit(chunk);
            return chunk;
        }

        Parallel.For(0, (Count + Chunk.Capacity - 1) / Chunk.Capacity, parallel, NewChunk, FillAndVisit, _ => { });
    }

    private double[] Run(ScenarioFunction function)
    {
        var size = Math.Clamp(Count / FewestPieces, 1, Chunk.Capacity);
        var values = new double[Count];
        var feasibilityCuts = new FeasibilityCut?[(Count + size - 1) / size];
        try
        {
            Parallel.For(0, feasibilityCuts.Length, parallel, (index, loop) =>
            {
                var range = new ScenarioRange((long)index * size, Math.Min(size, Count - (index * size)));
                var chunk = new Chunk(range.First, range.Count, DataColumns + 1 + function.Variables.Length);
                Source.Fill(range, chunk.Data, chunk.Stride);
                using var evaluator = function.Open(range);
                var probe = new Probe(point, point);
                var cuts = evaluator.Evaluate(probe, Fidelity.Exact, [chunk], DataColumns, parallel.CancellationToken);
                if (cuts is [var first, ..])
                {
                    feasibilityCuts[index] = first;
                    loop.Break();
                }

                chunk.Column(DataColumns).CopyTo(values.AsSpan((int)range.First));
            });
        }
        catch (AggregateException failures) when (failures.InnerException is InputException fault)
        {
            throw fault;
        }

        if (feasibilityCuts.OfType<FeasibilityCut>().FirstOrDefault() is { } found)
            throw new UnpricedException($"nothing meets {function.Describe(found)}");
        if (Array.FindIndex(values, value => value <= EvaluatedPoint.Unbounded) is >= 0 and var scenario)
            throw new UnpricedException($"a second stage is unbounded in {Source.Describe(scenario)}");
        return values;
    }
}
