using CompositeOpt.Core.Oracles;
using CompositeOpt.Core.Quadratic;
using CompositeOpt.Core.Risk;
using CompositeOpt.Modeling.Blocks;
using CompositeOpt.Modeling.Expressions;
using CompositeOpt.Modeling.Expressions.Measures;
using CompositeOpt.Modeling.Kernels;
using CompositeOpt.Modeling.Splitting;
using static CompositeOpt.Modeling.Blocks.BlockOutcomes;

namespace CompositeOpt.Modeling.Solving;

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
        EvaluateAsync(within ?? ScenarioView.All(blocks, query), query, Unit(form, query), cancellation);

    /// <summary>
    /// The sums over a working set if one is given, and else over every scenario; on request, with a new working set.
    /// </summary>
    public async Task<MeasureSums> SumAsync(
        BlockQuery query, ScenarioView? within, bool choosesWorkingSet, CancellationToken cancellation)
    {
        if (measure.Functions.Length > 0
            && DomainCuts(await blocks.AskAsync(query with { Kind = QueryKind.Functions }, cancellation)) is [_, ..] cuts)
            return Undefined(query) with { DomainCuts = cuts };
        if (measure.Node.Operation is not WorstCaseMeasure operation)
            return new MeasureSums(
                GroupSums(await blocks.AskAsync(query with { Kind = QueryKind.Cut }, cancellation), Width(query), query));

        if (!choosesWorkingSet)
            return await WorstCaseAsync(operation, query, within, cancellation);

        // Smoothing a concave kink only lowers a value. So the set can be chosen without it, which costs far less, if the
        // smoothed tail then still lies above the set's edge.
        if (query.Smoothing > 0 && form.Smoothing == SmoothingNeed.Temporary
            && await Chooser.ChooseAsync(query with { Smoothing = 0 }, cancellation) is { } rough
            && await WorstCaseAsync(operation, query, rough, cancellation) is var sums && sums.Threshold >= rough.Edge)
        {
            return sums with { WorkingSet = rough };
        }

        // A working set holds the whole tail at the point where it is chosen, so it gives the true value there.
        var chosen = await Chooser.ChooseAsync(query, cancellation);
        return await WorstCaseAsync(operation, query, chosen, cancellation) with { WorkingSet = chosen };
    }

    private async Task<MeasureSums> WorstCaseAsync(
        WorstCaseMeasure operation, BlockQuery query, ScenarioView? within, CancellationToken cancellation, int attempts = 3)
    {
        if (await OutcomesAsync(query, within, cancellation) is not { } outcomes)
            return Undefined(query);

        risk ??= await RiskFromDataAsync(operation, outcomes);
        var density = await risk.WorstCaseAsync(outcomes);
        var sums = PairwiseSum.Of(await outcomes.AskAsync(QueryKind.Cut, density.ToParameters()), Width(query));

        // A block that was rebuilt between the questions has solved its second stages anew, to other last bits or in place of a
        // recall. The density then no longer fits the values, which shows in its mass.
        if (measure.Functions.Length > 0 && density is { Weights: null } && attempts > 1
            && Math.Abs((await outcomes.MomentsAsync(density)).Mass - 1) > 1e-10)
        {
            return await WorstCaseAsync(operation, query, within, cancellation, attempts - 1);
        }

        return new MeasureSums([Scaled(sums, density.Weights is null ? Unit(form, query) : 1)]) { Threshold = density.Threshold };
    }

    private int Width(BlockQuery query) => measure.Kernels.Slopes(query.Mode, query.Smoothing > 0).Kernel.Outputs;

    private static double[] Scaled(double[] sums, double factor) => Array.ConvertAll(sums, sum => sum * factor);

    private MeasureSums Undefined(BlockQuery query) =>
        new([.. Enumerable.Repeat(SlopeArithmetic.Filled(Width(query), double.NaN), measure.Groups)]);

    private double[][] GroupSums(double[][] answers, int width, BlockQuery query)
    {
        var factor = measure.Node.Operation == Operations.Total
            ? (double)form.Model.Scenarios!.Count / query.ScenarioLimit
            : Unit(form, query);
        if (measure.Groups == 1)
            return [Scaled(PairwiseSum.Of(answers, width), factor)];

        var groups = Enumerable.Range(0, measure.Groups).Select(_ => new double[width]).ToArray();
        foreach (var answer in answers)
        {
            for (var k = 1; k < answer.Length; k++)
                groups[(int)answer[0] + ((k - 1) / width)][(k - 1) % width] += answer[k] * factor;
        }

        return groups;
    }

    private DomainCut[] DomainCuts(double[][] answers)
    {
        List<DomainCut> cuts = [];
        foreach (var answer in answers)
        {
            for (var at = 0; at < answer.Length;)
            {
                var function = form.Functions[(int)answer[at]].Function;
                var (slope, end) = (at + 4, at + 4 + function.Variables.Length + (int)answer[at + 1]);
                var found = new Obstruction((long)answer[at + 2], answer[at + 3], answer[slope..][..function.Variables.Length],
                    answer[(slope + function.Variables.Length)..end]);
                cuts.Add(new DomainCut(found.Value, new SparseVector(function.Variables, found.Slope), function.Describe(found)));
                at = end;
            }
        }

        return [.. cuts];
    }

    /// <summary>Makes a measure that needs the scenarios' data, which for that purpose travel once.</summary>
    private async Task<RiskMeasure> RiskFromDataAsync(WorstCaseMeasure operation, BlockOutcomes outcomes)
    {
        var chunks = CopiedRows.Chunks(form, await outcomes.AskAsync(QueryKind.Rows, []));
        double[] ValuesOf(Node expression)
        {
            var (run, values) = (new Kernel([expression]).Bind([]), new double[outcomes.Summary.Count]);
            foreach (var chunk in chunks)
                run.Store(chunk, values.AsSpan((int)chunk.First));
            var origin = expression.Graph.OriginOf(expression);
            return Array.FindIndex(values, value => !double.IsFinite(value)) is >= 0 and var scenario
                ? throw new InputException(
                    $"'{origin?.Text}' is undefined in {form.Model.Scenarios!.Describe(scenario)}", origin?.Location)
                : values;
        }

        var graph = new Graph();
        var probabilities = ValuesOf(
            form.ProbabilityColumn is { } column ? graph.Column(column) : graph.Constant(1.0 / outcomes.Summary.Count));
        return operation.Risk(measure.Node,
            [.. measure.Node.Arguments.Skip(1 + operation.Signature!.Constants.Length).Select(ValuesOf)], probabilities);
    }
}
