using System.Numerics;
using CompositeOpt.Evaluation.Blocks;
using CompositeOpt.Evaluation.Blocks.Queries;
using CompositeOpt.Evaluation.Kernels;
using CompositeOpt.Evaluation.Splitting;

namespace CompositeOpt.Evaluation.Oracle;

/// <summary>
/// Chooses the scenarios that matter to a tail measure near a point: its tail there, and a margin. The measure
/// restricted to them is a lower model, which is exact at the point and until another scenario enters the tail.
/// </summary>
internal sealed class WorkingSetChooser(CompositeForm form, IScenarioBlocks blocks, double tail)
{
    /// <summary>The most numbers in a working set that travels, 32 MiB. A larger one stays in its blocks.</summary>
    private const long LargestCopy = 1 << 22;

    /// <summary>Among no more scenarios than half a chunk, a full pass costs less than choosing would.</summary>
    private const int MostScenariosWithout = Chunk.Capacity / 2;

    /// <summary>A working set with more of the probability than this saves too little of a full pass.</summary>
    private const double LargestMass = 0.25;

    /// <summary>
    /// The scenarios beyond the tail that a set holds at least. About one for each variable ties at the tail's edge
    /// at a solution, and several times as many come near it.
    /// </summary>
    private const int SmallestMargin = 256, MarginPerVariable = 4;

    /// <summary>How many times larger than expected a guessed set may be.</summary>
    private const double Leeway = 4;

    /// <summary>
    /// A set is so many times its tail. A wider margin serves longer steps, but makes each null step dearer, so the
    /// multiple falls once the tail holds more than <see cref="LargeTail"/> scenarios.
    /// </summary>
    private const double Tails = 4, TailsWhenLarge = 1.75, LargeTail = 1000;

    /// <summary>With so many scenarios in the set, a pilot places the edge to about 7% of the set's size.</summary>
    private const int PilotTail = 200;

    /// <summary>A pilot pays only if all the scenarios are at least this many times its own.</summary>
    private const int LeastPilotRatio = 3;

    /// <summary>A page is expected to hold at least so many of a set's scenarios: one tile of a kernel.</summary>
    private const int LeastPerPage = KernelRun.Tile;

    /// <summary>
    /// An importance sample has a large share of its scenarios in any tail, however little they weigh.
    /// </summary>
    public bool Suits(long scenarios) => form.Model.Scenarios is not { IsTilted: true }
        && scenarios > MostScenariosWithout && Mass(scenarios) <= LargestMass;

    /// <summary>Null if ties or weights leave no small set that holds the tail, or some outcome is undefined.</summary>
    public async Task<ScenarioView?> ChooseAsync(MeasurePoint at, CancellationToken cancellation)
    {
        var scenarios = at.ScenarioLimit;
        var mass = Mass(scenarios);
        var pilot = (long)BitOperations.RoundUpToPowerOf2((ulong)Math.Max(PilotTail / mass, Chunk.Capacity));

        // The edge among the leading scenarios spares storing every value. It is a guess, which the count confirms.
        var hasPilot = form.ProbabilityColumn is null && LeastPilotRatio * pilot <= scenarios;
        var guess = hasPilot ? await EdgeAsync(at with { ScenarioLimit = pilot }, mass, cancellation) : null;
        if (guess is not null && LeavesOutHalf(guess, pilot))
        {
            var guessed = await SelectAsync(at, guess.Value, mass * scenarios, cancellation);
            if (guessed.Count > tail * scenarios && guessed.Count <= Leeway * mass * scenarios)
                return guessed;
        }

        var edge = await EdgeAsync(at, mass, cancellation);
        return edge is not null && LeavesOutHalf(edge, scenarios)
            ? await SelectAsync(at, edge.Value, edge.Reaching, cancellation)
            : null;
    }

    private static bool LeavesOutHalf(TailEdge edge, long scenarios) => edge.Reaching <= scenarios / 2;

    /// <summary>The probability that a working set should hold.</summary>
    private double Mass(long scenarios)
    {
        var multiple = Math.Clamp(Tails * LargeTail / (tail * scenarios), TailsWhenLarge, Tails);
        var margin = (double)(SmallestMargin + (MarginPerVariable * form.Inputs.Variables)) / scenarios;
        return Math.Max(multiple * tail, tail + margin);
    }

    /// <inheritdoc cref="BlockOutcomes.EdgeAsync"/>
    private async Task<TailEdge?> EdgeAsync(MeasurePoint at, double mass, CancellationToken cancellation) =>
        BlockLayout.Asked(blocks.Ranges, at.ScenarioLimit) == 1
            ? (await blocks.AskAsync(new EdgeQuery(at, mass), cancellation)).Edge
            : await BlockOutcomes.EdgeAsync(form, ScenarioView.All(blocks, at), at, mass, cancellation);

    /// <summary>The scenarios that reach an edge: a copy, or a view of them in their blocks.</summary>
    private async Task<ScenarioView> SelectAsync(
        MeasurePoint at, double edge, double expected, CancellationToken cancellation)
    {
        var selection = new Selection(at.Inputs, at.Smoothing, edge);
        var paged = selection with { PageSize = PageSize(at.ScenarioLimit) };
        var mostRows = LargestCopy / Math.Max(form.ChunkColumns, 1);
        Task<WorkingSetAnswer> AskAsync(Selection set, double most) =>
            blocks.AskAsync(new WorkingSetQuery(at, (long)most) { Within = set }, cancellation);

        // A set that is likely to travel comes with its count, which saves a round.
        var stays = WorkingSetPlace.IsFasterInBlocks(blocks, expected * form.ChunkColumns, paged.PageSize);
        var wanted = stays ? 0 : Math.Min(Leeway * expected, mostRows);
        var found = expected <= mostRows ? await AskAsync(paged, wanted) : null;

        // A set that cannot travel has the smallest pages, which any layout of the blocks keeps whole.
        if (found is null || found.Count > mostRows)
            return ScenarioView.Within(blocks, selection, (await AskAsync(selection, 0)).Count);
        if (stays && !found.HasCrowdedPage)
            return ScenarioView.Within(blocks, paged, found.Count);

        if (found.Chunks is null)
            found = await AskAsync(paged, mostRows);
        return new CopiedRows(form, found, paged, blocks.Pool);
    }

    private long PageSize(long scenarios) =>
        (long)BitOperations.RoundUpToPowerOf2((ulong)Math.Max(LeastPerPage / Mass(scenarios), Chunk.Capacity));
}
