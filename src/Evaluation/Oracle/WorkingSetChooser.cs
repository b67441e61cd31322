using System.Numerics;
using CompositeOpt.Evaluation.Blocks;
using CompositeOpt.Evaluation.Kernels;
using CompositeOpt.Evaluation.Splitting;

namespace CompositeOpt.Evaluation.Oracle;

/// <summary>
/// Chooses the scenarios that matter to a tail measure near a point: its tail there, and a margin. The measure restricted to them
/// is a lower model, which is exact at the point and for as long as no other scenario enters the tail.
/// </summary>
internal sealed class WorkingSetChooser(CompositeForm form, IScenarioBlocks blocks, double tail)
{
    /// <summary>The most numbers in a working set that travels. A larger one stays in its blocks.</summary>
    private const long LargestCopy = 1 << 22;

    private const int SmallestMargin = 256, MarginPerVariable = 4;

    /// <summary>How many times larger than expected a guessed set may be.</summary>
    private const double Leeway = 4;

    // A wider margin lets a working set serve longer steps, but makes each null step dearer.
    private const double Tails = 4, TailsWhenLarge = 1.75, LargeTail = 1000;

    // With this many of its scenarios in the working set, a pilot places the edge to within about 7% of the set's size.
    private const int PilotTail = 200;

    public bool Suits(long scenarios) => scenarios > Chunk.Capacity / 2 && Mass(scenarios) <= 0.25;

    /// <summary>Null if ties or weights leave no small set that holds the tail, or if some outcome is undefined.</summary>
    public async Task<ScenarioView?> ChooseAsync(BlockQuery query, CancellationToken cancellation)
    {
        var (scenarios, mass) = (query.ScenarioLimit, Mass(query.ScenarioLimit));
        var pilot = (long)BitOperations.RoundUpToPowerOf2((ulong)Math.Max(PilotTail / mass, Chunk.Capacity));

        // The edge among the leading scenarios spares storing every value. It is only a guess, which the count then confirms.
        if (form.ProbabilityColumn is null && 3 * pilot <= scenarios
            && await EdgeAsync(query with { ScenarioLimit = pilot }, mass, cancellation) is [var guess, var reaching]
            && reaching <= pilot / 2)
        {
            var guessed = await SelectAsync(query, guess, mass * scenarios, cancellation);
            if (guessed.Count > tail * scenarios && guessed.Count <= Leeway * mass * scenarios)
                return guessed;
        }

        return await EdgeAsync(query, mass, cancellation) is [var edge, var count] && count <= scenarios / 2
            ? await SelectAsync(query, edge, count, cancellation)
            : null;
    }

    /// <summary>The probability that a working set should hold.</summary>
    private double Mass(long scenarios)
    {
        var multiple = Math.Clamp(Tails * LargeTail / (tail * scenarios), TailsWhenLarge, Tails);
        var margin = (double)(SmallestMargin + (MarginPerVariable * form.Inputs.Variables)) / scenarios;
        return Math.Max(multiple * tail, tail + margin);
    }

    /// <inheritdoc cref="BlockOutcomes.EdgeAsync"/>
    private async Task<double[]> EdgeAsync(BlockQuery query, double mass, CancellationToken cancellation) =>
        BlockLayout.Asked(blocks.Ranges, query) == 1
            ? (await blocks.AskAsync(query with { Kind = QueryKind.Edge, Parameters = [mass] }, cancellation))[0]
            : await BlockOutcomes.EdgeAsync(form, ScenarioView.All(blocks, query), query, mass, cancellation);

    /// <summary>The scenarios that reach an edge: a copy if they are few enough, and else a view of them in their blocks.</summary>
    private async Task<ScenarioView> SelectAsync(BlockQuery query, double edge, double expected, CancellationToken cancellation)
    {
        var selection = new Selection(query.Inputs, query.Smoothing, edge);
        Task<double[][]> AskAsync(BlockQuery asked, CancellationToken token) =>
            blocks.AskAsync(asked with { Within = selection }, token);

        // A set that is likely to travel comes with its count, which saves a round.
        var mostRows = LargestCopy / Math.Max(form.ChunkColumns, 1);
        var answers = await AskAsync(expected <= mostRows
            ? query with { Kind = QueryKind.Rows, Parameters = [Math.Min(Leeway * expected, mostRows)] }
            : query with { Kind = QueryKind.Count }, cancellation);
        var count = CopiedRows.Count(answers);
        if (count > mostRows)
            return new ScenarioView(count, AskAsync) { Edge = edge };

        if (!CopiedRows.AreComplete(answers))
            answers = await AskAsync(query with { Kind = QueryKind.Rows, Parameters = [] }, cancellation);
        return CopiedRows.View(form, answers, blocks.Pool) with { Edge = edge };
    }
}
