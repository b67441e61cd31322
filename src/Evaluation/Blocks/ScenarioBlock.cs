using System.Diagnostics;
using CompositeOpt.Core.Telemetry;
using CompositeOpt.Evaluation.Blocks.Queries;
using CompositeOpt.Evaluation.Splitting;
using CompositeOpt.Modeling.Scenarios;

namespace CompositeOpt.Evaluation.Blocks;

/// <summary>
/// A run of scenarios with their data, which stays here: a point comes in, and sums go out. It can be rebuilt from the
/// model, so any query can be put to a new block, though that has lost the warm starts and the stored cuts of second
/// stages. It answers one query at a time.
/// </summary>
internal sealed class ScenarioBlock(CompositeForm form, ScenarioRange range, long? memoryBudget = null) : IDisposable
{
    /// <summary>A measure needs the working sets of the centre and of the trial point, and one to spare.</summary>
    private const int WorkingSetsPerMeasure = 3;

    private readonly FunctionColumns functions = new(form, range);
    private readonly List<WorkingSet> workingSets = [];
    private ChunkSet? scenarios;

    public ScenarioRange Range => range;

    /// <summary>How long its second stages and simulators took when they last ran; 0 before that.</summary>
    public double FunctionSeconds => functions.Seconds;

    /// <summary>The answer, of the type that the query names.</summary>
    public BlockAnswer Answer(BlockQuery query, CancellationToken cancellation)
    {
        cancellation.ThrowIfCancellationRequested();
        using var span = StartSpan(query);
        scenarios ??= Load(cancellation);
        if (query is LoadQuery)
            return LoadAnswer.Done;

        if (query is not FeaturesQuery)
            functions.Update(scenarios, query.At, cancellation);
        var beforeSelecting = scenarios.Evaluated;
        var asked = query.Within is { } within ? WorkingSetOf(scenarios, query.At, within, cancellation) : scenarios;
        var selecting = scenarios.Evaluated - beforeSelecting;
        var before = asked.Evaluated;
        var answer = query switch
        {
            FunctionsQuery => functions.CutsOf(query.At.Measure),
            FunctionSumsQuery => FunctionSums(asked, query.At, cancellation),
            _ => asked.Answer(query, cancellation),
        };
        SolverTelemetry.CountOracleCall(selecting + asked.Evaluated - before);
        return answer;
    }

    public void Dispose()
    {
        scenarios?.Chunks.Dispose();
        functions.Dispose();
    }

    private Activity? StartSpan(BlockQuery query) => SolverTelemetry.Source.StartActivity("oracle call")
        ?.SetTag("compositeopt.query", query.Kind.ToString().ToLowerInvariant())
        .SetTag("compositeopt.scenario.first", range.First)
        .SetTag("compositeopt.scenario.count", Math.Min(range.End, query.At.ScenarioLimit) - range.First)
        .SetTag("compositeopt.eta", query.At.Smoothing);

    private FunctionSumsAnswer FunctionSums(ChunkSet asked, MeasurePoint at, CancellationToken cancellation)
    {
        var infeasible = functions.CutsOf(at.Measure);
        var sums = infeasible.Cuts.Length > 0 ? null : asked.Answer(new GroupCutsQuery(at), cancellation);
        return new FunctionSumsAnswer(infeasible, (GroupSumsAnswer?)sums);
    }

    private ChunkSet Load(CancellationToken cancellation) =>
        new(form, ScenarioChunks.Load(form, range, memoryBudget ?? ScenarioChunks.Budget, cancellation));

    /// <summary>The selected scenarios. The sets that were used last are kept.</summary>
    private ChunkSet WorkingSetOf(ChunkSet all, MeasurePoint at, Selection selection, CancellationToken cancellation)
    {
        var centre = selection.CentreFor(at);
        var known = workingSets.FindIndex(set => set.Is(centre, selection));
        var found = known >= 0
            ? workingSets[known]
            : new WorkingSet(centre, selection, all.Select(centre, selection, cancellation));

        if (known >= 0)
            workingSets.RemoveAt(known);
        workingSets.Add(found);
        if (workingSets.Count > WorkingSetsPerMeasure * form.Measures.Count)
            workingSets.RemoveAt(0);
        return found.Scenarios;
    }

    private sealed record WorkingSet(MeasurePoint Centre, Selection Selection, ChunkSet Scenarios)
    {
        public bool Is(MeasurePoint centre, Selection selection) => Selection.Threshold == selection.Threshold
            && Selection.PageSize == selection.PageSize && Centre.SharesValuesWith(centre);
    }
}
