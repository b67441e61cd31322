using System.Numerics;
using CompositeOpt.Core.Risk;
using CompositeOpt.Modeling.Blocks;
using CompositeOpt.Modeling.Kernels;
using CompositeOpt.Modeling.Splitting;

namespace CompositeOpt.Modeling.Solving;

/// <summary>
/// Chooses the scenarios that matter to a tail measure near a point: its tail there, and a margin. The measure restricted to them
/// is a lower model, which is exact at the point and for as long as no other scenario enters the tail.
/// </summary>
internal sealed class WorkingSetChooser(CompositeForm form, IScenarioBlocks blocks, double tail)
{
    /// <summary>The most numbers in a working set that travels. A larger one stays in its blocks.</summary>
    private const long LargestCopy = 1 << 22;

    private const int SmallestMargin = 256;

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

        // The edge among the leading scenarios spares storing every value. It is only a guess, and the count shows if it was
        // wrong.
        if (form.ProbabilityColumn is null && 3 * pilot <= scenarios
            && await EdgeAsync(query with { ScenarioLimit = pilot }, mass, cancellation) is { } guess
            && await SelectAsync(query, guess, cancellation) is var guessed && guessed.Count > tail * scenarios
            && guessed.Count <= 4 * mass * scenarios)
        {
            return await PlaceAsync(guessed, query, cancellation);
        }

        return await EdgeAsync(query, mass, cancellation) is { } edge
            ? await PlaceAsync(await SelectAsync(query, edge, cancellation), query, cancellation)
            : null;
    }

    private double Mass(long scenarios) => Math.Max(
        Math.Max(TailsWhenLarge * tail, Math.Min(Tails * tail, Tails * LargeTail / scenarios)),
        tail + ((double)(SmallestMargin + (4 * form.Inputs.Variables)) / scenarios));

    private async Task<double?> EdgeAsync(BlockQuery query, double mass, CancellationToken cancellation)
    {
        var outcomes = await BlockOutcomes.EvaluateAsync(
            ScenarioView.All(blocks, query), query, BlockOutcomes.Unit(form, query), cancellation);
        var edge = outcomes is null ? null : await Quantile.FindAsync(outcomes, mass);
        return edge is not null && (edge.Above + edge.At).Count <= query.ScenarioLimit / 2 ? edge.Value : null;
    }

    private async Task<ScenarioView> SelectAsync(BlockQuery query, double edge, CancellationToken cancellation)
    {
        var selection = new Selection(query.Inputs, query.Smoothing, edge);
        Task<double[][]> AskAsync(BlockQuery asked, CancellationToken token) =>
            blocks.AskAsync(asked with { Within = selection }, token);
        return new ScenarioView((long)(await AskAsync(query with { Kind = QueryKind.Count }, cancellation)).Sum(
            answer => answer[0]), AskAsync)
        { Edge = edge };
    }

    private async Task<ScenarioView> PlaceAsync(ScenarioView inBlocks, BlockQuery query, CancellationToken cancellation) =>
        inBlocks.Count * form.ChunkColumns <= LargestCopy
            ? ScenarioView.Of(
                form, await inBlocks.AskAsync(query with { Kind = QueryKind.Rows }, cancellation)) with
            { Edge = inBlocks.Edge }
            : inBlocks;
}
