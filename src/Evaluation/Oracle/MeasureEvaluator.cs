using CompositeOpt.Core.Oracles;
using CompositeOpt.Core.Risk;
using CompositeOpt.Evaluation.Blocks;
using CompositeOpt.Evaluation.Splitting;
using CompositeOpt.Modeling.Expressions;
using CompositeOpt.Modeling.Expressions.Measures;
using CompositeOpt.Modeling.Language;
using CompositeOpt.Numerics.Algebra;

namespace CompositeOpt.Evaluation.Oracle;

/// <summary>The outputs of a measure's slope kernel, reweighted and summed, for each of its groups.</summary>
internal sealed record MeasureSums(double[][] Groups)
{
    /// <summary>The working set that was chosen on the way, if one was.</summary>
    public ScenarioView? WorkingSet { get; init; }

    /// <summary>The outcome below which a risk measure gave no weight.</summary>
    public double Threshold { get; init; } = double.NaN;

    public DomainCut[] DomainCuts { get; init; } = [];
}

/// <summary>Evaluates one measure over scenario blocks: it settles the measure's scalars, and then asks for the cut.</summary>
internal sealed class MeasureEvaluator(CompositeForm form, FormMeasure measure, IScenarioBlocks blocks)
{
    private const int MostAttempts = 3;

    // Null until a measure that needs the scenarios' data has been given them.
    private RiskMeasure? risk = measure.Node.Operation is WorstCaseMeasure { Signature.TakesList: false } operation
        ? operation.Risk(measure.Node, [], [])
        : null;

    /// <summary>The probability of the tail that decides its value.</summary>
    public double Tail => risk?.Tail ?? 1;

    /// <summary>Whether a working set is worth choosing among so many scenarios.</summary>
    public bool SuitsWorkingSet(long scenarios) =>
        measure is { Role: MeasureRole.Outer, Functions: [] } && Chooser.Suits(scenarios);

    private WorkingSetChooser Chooser => new(form, blocks, Tail);

    public Task<BlockOutcomes?> OutcomesAsync(BlockQuery query, ScenarioView? within, CancellationToken cancellation) =>
        BlockOutcomes.EvaluateAsync(within ?? ScenarioView.All(blocks, query), query, Unit(query), cancellation);

    /// <summary>What the blocks' plain sums are multiplied by to give a mean, or a total over every scenario.</summary>
    public double Weight(BlockQuery query) =>
        measure.Node.Operation == Operations.Total ? (double)form.Model.Scenarios!.Count / query.ScenarioLimit : Unit(query);

    /// <summary>
    /// The sums over a working set if one is given, and else over every scenario; on request, with a new working set.
    /// </summary>
    public async Task<MeasureSums> SumAsync(
        BlockQuery query, ScenarioView? within, bool choosesWorkingSet, CancellationToken cancellation)
    {
        if (measure.Functions.Length > 0)
        {
            var feasibilityCuts = await blocks.AskAsync(query with { Kind = QueryKind.Functions }, cancellation);
            if (FeasibilityCutAnswers.Read(form, feasibilityCuts) is [_, ..] cuts)
                return Undefined(query) with { DomainCuts = cuts };
        }

        if (measure.Node.Operation is not WorstCaseMeasure)
            return GroupSums(await blocks.AskAsync(query with { Kind = QueryKind.Cut }, cancellation), query);
        if (!choosesWorkingSet)
            return await WorstCaseAsync(query, within, cancellation);

        // Smoothing a concave kink only lowers a value. So the set can be chosen without it, which costs far less, if the
        // smoothed tail then still lies above the set's edge.
        if (query.Smoothing > 0 && form.Smoothing == SmoothingNeed.Temporary
            && await Chooser.ChooseAsync(query with { Smoothing = 0 }, cancellation) is { } rough
            && await WorstCaseAsync(query, rough, cancellation) is var sums && sums.Threshold >= rough.Edge)
        {
            return sums with { WorkingSet = rough };
        }

        // A working set holds the whole tail at the point where it is chosen, so it gives the true value there.
        var chosen = await Chooser.ChooseAsync(query, cancellation);
        return await WorstCaseAsync(query, chosen, cancellation) with { WorkingSet = chosen };
    }

    private async Task<MeasureSums> WorstCaseAsync(
        BlockQuery query, ScenarioView? within, CancellationToken cancellation, int attempt = 1)
    {
        if (await OutcomesAsync(query, within, cancellation) is not { } outcomes)
            return Undefined(query);

        risk ??= await RiskFromData.MakeAsync(form, measure.Node, outcomes);
        var density = await risk.WorstCaseAsync(outcomes);
        var sums = PairwiseSum.Of(await outcomes.AskAsync(QueryKind.Cut, density.ToParameters()), Width(query));

        // A block that was rebuilt between the questions has solved its second stages anew, to other last bits or in place of a
        // recall. The density then no longer fits the values, which shows in its mass.
        if (measure.Functions.Length > 0 && density is { Weights: null } && attempt < MostAttempts
            && Math.Abs((await outcomes.MomentsAsync(density)).Mass - 1) > 1e-10)
        {
            return await WorstCaseAsync(query, within, cancellation, attempt + 1);
        }

        return new MeasureSums([Scaled(sums, density.Weights is null ? Unit(query) : 1)]) { Threshold = density.Threshold };
    }

    private double Unit(BlockQuery query) => BlockOutcomes.Unit(form, query);

    private int Width(BlockQuery query) => measure.Kernels.Slopes(query.Mode, query.Smoothing > 0).Kernel.Outputs;

    private static double[] Scaled(double[] sums, double factor) => Array.ConvertAll(sums, sum => sum * factor);

    private MeasureSums Undefined(BlockQuery query) =>
        new([.. Enumerable.Repeat(SlopeArithmetic.Filled(Width(query), double.NaN), measure.Groups)]);

    private MeasureSums GroupSums(double[][] answers, BlockQuery query)
    {
        var (width, weight) = (Width(query), Weight(query));
        if (measure.Groups == 1)
            return new MeasureSums([Scaled(PairwiseSum.Of(answers, width), weight)]);

        // Each answer is the number of its first group, and then the sums of that group and of those after it.
        var groups = Enumerable.Range(0, measure.Groups).Select(_ => new double[width]).ToArray();
        foreach (var answer in answers)
        {
            for (var k = 0; k < answer.Length - 1; k++)
                groups[(int)answer[0] + (k / width)][k % width] += answer[k + 1] * weight;
        }

        return new MeasureSums(groups);
    }
}
