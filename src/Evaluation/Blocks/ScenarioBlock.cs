using CompositeOpt.Core.Oracles;
using CompositeOpt.Core.Telemetry;
using CompositeOpt.Evaluation.Splitting;
using CompositeOpt.Modeling.Scenarios;

namespace CompositeOpt.Evaluation.Blocks;

/// <summary>
/// A run of scenarios with their data, which stays here: a point comes in, and sums go out. All that it holds is a cache, so any
/// query can be put to a new block. It answers one query at a time.
/// </summary>
internal sealed class ScenarioBlock(CompositeForm form, ScenarioRange range, long? memoryBudget = null) : IDisposable
{
    private readonly OpenFunction?[] functions = new OpenFunction?[form.Functions.Count];
    private readonly List<WorkingSet> workingSets = [];
    private ChunkSet? scenarios;

    public ScenarioRange Range => range;

    public double[] Answer(BlockQuery query, CancellationToken cancellation)
    {
        using var span = SolverTelemetry.Source.StartActivity("oracle call");
        span?.SetTag("compositeopt.query", query.Kind.ToString().ToLowerInvariant())
            .SetTag("compositeopt.scenario.first", range.First)
            .SetTag("compositeopt.scenario.count", Math.Min(range.End, query.ScenarioLimit) - range.First)
            .SetTag("compositeopt.eta", query.Smoothing);
        scenarios ??= new ChunkSet(form, ScenarioChunks.Load(form, range, memoryBudget ?? ScenarioChunks.Budget, cancellation));
        if (query.Kind == QueryKind.Load)
            return [];

        var feasibilityCuts = EvaluateFunctions(scenarios, query, cancellation);
        var beforeSelecting = scenarios.Evaluated;
        var asked = query.Within is { } selection ? WorkingSetOf(scenarios, query, selection, cancellation) : scenarios;
        var (selecting, before) = (scenarios.Evaluated - beforeSelecting, asked.Evaluated);
        var answer = query.Kind == QueryKind.Functions ? feasibilityCuts : asked.Answer(query, cancellation);
        SolverTelemetry.CountOracleCall(selecting + asked.Evaluated - before);
        return answer;
    }

    public void Dispose()
    {
        scenarios?.Chunks.Dispose();
        foreach (var function in functions)
            function?.Evaluator.Dispose();
    }

    /// <summary>Brings the functions' columns up to date, and returns their feasibility cuts.</summary>
    private double[] EvaluateFunctions(ChunkSet all, BlockQuery query, CancellationToken cancellation)
    {
        List<double> answer = [];
        foreach (var index in form.Measures[query.Measure].Functions)
        {
            var (place, inputs) = (form.Functions[index], form.Inputs);
            var open = functions[index] ??= new OpenFunction(place.Function.Open(range));
            var (centre, point) = (query.Inputs[..inputs.Variables], query.Inputs[..inputs.Variables]);

            // A smooth function is part of F, and the kernel linearises it. Any other gives its own model at the trial point.
            var takesStep = query.Mode != LocalMode.Centre && !place.Function.IsSmooth;
            for (var j = 0; takesStep && j < point.Length; j++)
                point[j] += query.Inputs[inputs.Step + j];

            double[] key = [query.ScenarioLimit, query.Smoothing, query.Thinning, query.UsesStoredCuts ? 1 : 0, .. centre, .. point];
            if (!BlockQuery.HaveSameBits(key, open.Key))
            {
                open.Key = [];
                all.ForgetValues();
                var used = Enumerable.Range(0, all.Chunks.Used(query.ScenarioLimit)).Select(k => all.Chunks[k]).ToList();
                open.FeasibilityCuts = open.Evaluator.Evaluate(
                    new Probe(centre, point), query.Fidelity, used, place.FirstColumn, cancellation);
                open.Key = key;
            }

            foreach (var found in open.FeasibilityCuts)
                FeasibilityCutAnswers.Append(answer, index, found);
        }

        return [.. answer];
    }

    private ChunkSet WorkingSetOf(ChunkSet all, BlockQuery query, Selection selection, CancellationToken cancellation)
    {
        var origin = query with
        {
            Mode = LocalMode.Centre,
            Inputs = selection.Inputs,
            Smoothing = selection.Smoothing,
            Within = null,
        };
        var known = workingSets.FindIndex(set => set.Threshold == selection.Threshold && set.Origin.SharesValuesWith(origin));
        var found = known >= 0
            ? workingSets[known]
            : new WorkingSet(origin, selection.Threshold, all.Select(origin, selection.Threshold, cancellation));

        // The latest are kept: a measure needs those of the centre and of the trial point.
        if (known >= 0)
            workingSets.RemoveAt(known);
        workingSets.Add(found);
        if (workingSets.Count > 2 * form.Measures.Count)
            workingSets.RemoveAt(0);
        return found.Scenarios;
    }

    private sealed record WorkingSet(BlockQuery Origin, double Threshold, ChunkSet Scenarios);

    private sealed class OpenFunction(IScenarioFunction evaluator)
    {
        public IScenarioFunction Evaluator => evaluator;

        /// <summary>The call whose results the columns hold.</summary>
        public double[] Key { get; set; } = [];

        public IReadOnlyList<FeasibilityCut> FeasibilityCuts { get; set; } = [];
    }
}
