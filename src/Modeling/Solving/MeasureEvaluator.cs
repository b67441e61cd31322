using CompositeOpt.Core.Oracles;
using CompositeOpt.Core.Quadratic;
using CompositeOpt.Core.Risk;
using CompositeOpt.Modeling.Blocks;
using CompositeOpt.Modeling.Expressions;
using CompositeOpt.Modeling.Expressions.Measures;
using CompositeOpt.Modeling.Kernels;
using CompositeOpt.Modeling.Splitting;

namespace CompositeOpt.Modeling.Solving;

/// <summary>The outputs of a measure's slope kernel, reweighted and summed, for each of its groups.</summary>
internal sealed record MeasureSums(double[][] Groups)
{
    /// <summary>The working set that was chosen on the way, if one was.</summary>
    public ScenarioView? WorkingSet { get; init; }

    public DomainCut[] DomainCuts { get; init; } = [];
}

/// <summary>Evaluates one measure over scenario blocks: it settles the measure's scalars, and then asks for the cut.</summary>
internal sealed class MeasureEvaluator(CompositeForm form, FormMeasure measure, IScenarioBlocks blocks)
{
    /// <summary>The most numbers in a working set that travels. A larger one stays in its blocks.</summary>
    private const long LargestCopy = 1 << 22;

    private const int SmallestWorkingSet = 256;

    // A wider margin lets a working set serve longer steps, but makes each null step dearer.
    private const double TailsPerWorkingSet = 4, TailsPerLargeWorkingSet = 2, LargeTail = 1000;

    private RiskMeasure? risk = measure.Node.Operation is WorstCaseMeasure { Signature.TakesList: false } operation
        ? operation.Risk(measure.Node, [], [])
        : null;

    /// <summary>The probability of the tail that decides its value.</summary>
    public double Tail => risk?.Tail ?? 1;

    /// <summary>Whether a working set is worth choosing among so many scenarios.</summary>
    public bool SuitsWorkingSet(long scenarios) =>
        measure is { Role: MeasureRole.Outer, Functions: [] } && scenarios > Chunk.Capacity / 2 && WorkingSetMass(scenarios) <= 0.25;

    public Task<BlockOutcomes?> OutcomesAsync(BlockQuery query, ScenarioView? within, CancellationToken cancellation) =>
        BlockOutcomes.EvaluateAsync(within ?? All(query), query, Unit(query), cancellation);

    /// <summary>The sums over a working set if one is given, and else over every scenario; on request, with a new working set.</summary>
    public async Task<MeasureSums> SumAsync(BlockQuery query, ScenarioView? within, bool choosesWorkingSet, CancellationToken cancellation)
    {
        var width = measure.Kernels.Slopes(query.Mode, query.Smoothing > 0).Kernel.Outputs;
        if (measure.Functions.Length > 0 && DomainCuts(await blocks.AskAsync(query with { Kind = QueryKind.Functions }, cancellation)) is [_, ..] cuts)
            return Undefined(width) with { DomainCuts = cuts };
        if (measure.Node.Operation is not WorstCaseMeasure operation)
            return new MeasureSums(GroupSums(await blocks.AskAsync(query with { Kind = QueryKind.Cut }, cancellation), width, query));

        var outcomes = await OutcomesAsync(query, within, cancellation);
        if (outcomes is null)
            return Undefined(width);

        // A working set holds the whole tail at the point where it is chosen, so it gives the true value there.
        var chosen = choosesWorkingSet ? await ChooseWorkingSetAsync(outcomes, query) : null;
        outcomes = chosen is null ? outcomes : (await OutcomesAsync(query, chosen, cancellation))!;
        risk ??= await RiskFromDataAsync(operation, outcomes);
        var density = await risk.WorstCaseAsync(outcomes);
        var sums = PairwiseSum.Of(await outcomes.AskAsync(QueryKind.Cut, density.ToParameters()), width);
        return new MeasureSums([Scaled(sums, density.Weights is null ? Unit(query) : 1)]) { WorkingSet = chosen };
    }

    private static double[] Scaled(double[] sums, double factor) => Array.ConvertAll(sums, sum => sum * factor);

    private ScenarioView All(BlockQuery query) => new(query.ScenarioLimit, blocks.AskAsync);

    private double Unit(BlockQuery query) => form.ProbabilityColumn is null ? 1.0 / query.ScenarioLimit : 1;

    private MeasureSums Undefined(int width) => new([.. Enumerable.Repeat(SlopeArithmetic.Filled(width, double.NaN), measure.Groups)]);

    private double WorkingSetMass(long scenarios) => Math.Max(
        Math.Max(TailsPerLargeWorkingSet * Tail, Math.Min(TailsPerWorkingSet * Tail, TailsPerWorkingSet * LargeTail / scenarios)),
        Tail + ((double)(SmallestWorkingSet + (4 * form.Inputs.Variables)) / scenarios));

    private async Task<ScenarioView?> ChooseWorkingSetAsync(BlockOutcomes outcomes, BlockQuery query)
    {
        var edge = await Quantile.FindAsync(outcomes, WorkingSetMass(query.ScenarioLimit));
        var count = (long)(edge.Above + edge.At).Count;
        if (count > query.ScenarioLimit / 2)
            return null;
        if (count * form.ChunkColumns <= LargestCopy)
            return ScenarioView.Of(form, await outcomes.AskAsync(QueryKind.Rows, [edge.Value]));

        var selection = new Selection(query.Inputs, edge.Value);
        return new ScenarioView(count, (asked, cancellation) => blocks.AskAsync(asked with { Within = selection }, cancellation));
    }

    private double[][] GroupSums(double[][] answers, int width, BlockQuery query)
    {
        var factor = measure.Node.Operation == Operations.Total ? (double)form.Model.Scenarios!.Count / query.ScenarioLimit : Unit(query);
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
                var found = new Obstruction((long)answer[at + 2], answer[at + 3], answer[slope..][..function.Variables.Length], answer[(slope + function.Variables.Length)..end]);
                cuts.Add(new DomainCut(found.Value, new SparseVector(function.Variables, found.Slope), function.Describe(found)));
                at = end;
            }
        }

        return [.. cuts];
    }

    /// <summary>Makes a measure that needs the scenarios' data, which for that purpose travel once.</summary>
    private async Task<RiskMeasure> RiskFromDataAsync(WorstCaseMeasure operation, BlockOutcomes outcomes)
    {
        var chunks = ScenarioView.Chunks(form, await outcomes.AskAsync(QueryKind.Rows, [double.NegativeInfinity]));
        double[] ValuesOf(Node expression)
        {
            var (run, values) = (new Kernel([expression]).Bind([]), new double[outcomes.Summary.Count]);
            foreach (var chunk in chunks)
                run.Store(chunk, values.AsSpan((int)chunk.First));
            var origin = expression.Graph.OriginOf(expression);
            return Array.FindIndex(values, value => !double.IsFinite(value)) is >= 0 and var scenario
                ? throw new InputException($"'{origin?.Text}' is undefined in {form.Model.Scenarios!.Describe(scenario)}", origin?.Location)
                : values;
        }

        var graph = new Graph();
        var probabilities = ValuesOf(form.ProbabilityColumn is { } column ? graph.Column(column) : graph.Constant(1.0 / outcomes.Summary.Count));
        return operation.Risk(measure.Node, [.. measure.Node.Arguments.Skip(1 + operation.Signature!.Constants.Length).Select(ValuesOf)], probabilities);
    }
}
