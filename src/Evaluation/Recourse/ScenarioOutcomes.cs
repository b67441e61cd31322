using CompositeOpt.Evaluation.Kernels;
using CompositeOpt.Evaluation.Recourse.Solvers;
using CompositeOpt.Modeling.Scenarios;
using CompositeOpt.Modeling.Text;

namespace CompositeOpt.Evaluation.Recourse;

/// <summary>
/// How a second stage ends in one scenario, with its least cost, and its decisions in the units of its form.
/// </summary>
internal readonly record struct StageOutcome(StageStatus Status, double Value, double[] Decisions);

/// <summary>Solves a second stage afresh at a given decision, here and on one thread, to explain a result.</summary>
internal static class ScenarioOutcomes
{
    /// <summary>More variables than this would not be read in one sentence.</summary>
    private const int MostNames = 8;

    /// <summary>An entry of a ray below this share of its largest is a solver's rounding, and is not named.</summary>
    private const double RayNoise = 1e-7;

    /// <summary>The scenarios a chunk at a time, with their data and probabilities.</summary>
    public static IEnumerable<Chunk> Chunks(ScenarioSource source)
    {
        for (long first = 0; first < source.Count; first += Chunk.Capacity)
        {
            var chunk = new Chunk(first, (int)Math.Min(Chunk.Capacity, source.Count - first), source.Columns.Count + 1);
            chunk.Column(source.Columns.Count).Fill(1.0 / source.Count);
            source.Fill(new ScenarioRange(first, chunk.Count), chunk.Data, chunk.Stride);
            yield return chunk;
        }
    }

    /// <summary>The outcome in each scenario of a chunk, in order.</summary>
    public static IEnumerable<StageOutcome> Of(
        StageFunction stage, double[] point, Chunk chunk, CancellationToken cancellation) =>
        new StageEvaluator(stage, new ScenarioRange(chunk.First, chunk.Count), keepsAllDecisions: true)
            .Solve(point, chunk, cancellation);

    /// <summary>
    /// A sentence that names the first scenario in which the stage is unbounded, and its ray; null if none is.
    /// </summary>
    public static string? ExplainUnbounded(StageFunction stage, double[] point, CancellationToken cancellation)
    {
        var outcomes = Chunks(stage.Source).SelectMany(chunk => Of(stage, point, chunk, cancellation));
        foreach (var (scenario, outcome) in outcomes.Index())
        {
            if (outcome.Status != StageStatus.Unbounded)
                continue;
            var noise = RayNoise * outcome.Decisions.Select(Math.Abs).DefaultIfEmpty().Max();
            var diverging = stage.Form.VariableNames.Where((_, j) => Math.Abs(outcome.Decisions[j]) > noise);
            var names = string.Join(", ", diverging.Take(MostNames).Select(Spelling.Quote));
            var how = names.Length == 0 ? "" : $": no row stops the ray along {names}";
            var name = Spelling.Quote(stage.Form.Stage.Name);
            return $"The second stage {name} is unbounded in {stage.Source.Describe(scenario)}{how}.";
        }

        return null;
    }
}
