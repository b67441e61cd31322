using CompositeOpt.Core.Oracles;
using CompositeOpt.Core.Risk;
using CompositeOpt.Evaluation.Blocks;
using CompositeOpt.Evaluation.Blocks.Queries;
using CompositeOpt.Evaluation.Splitting;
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

/// <summary>Evaluates one measure over blocks: it settles the measure's scalars, and then asks for the cut.</summary>
internal sealed class MeasureEvaluator(CompositeForm form, FormMeasure measure, IScenarioBlocks blocks)
{
    /// <summary>How often a worst case is sought. Each further attempt follows the loss of a block.</summary>
    private const int MostAttempts = 3;

    /// <summary>How far a density's mass may lie from 1: far above the rounding of a pairwise sum.</summary>
    private const double MassTolerance = 1e-10;

    // Null until a measure that needs the scenarios' data has been given them.
    private RiskMeasure? risk = measure.Node.Operation is WorstCaseMeasure { Signature.TakesList: false } operation
        ? operation.Risk(measure.Node, [], [])
        : null;

    /// <summary>The probability of the tail that decides its value.</summary>
    public double Tail => risk?.Tail ?? 1;

    private WorkingSetChooser Chooser => new(form, blocks, Tail);

    /// <summary>Whether a working set is worth choosing among so many scenarios.</summary>
    public bool SuitsWorkingSet(long scenarios) =>
        measure is { Role: MeasureRole.Outer, Functions: [] } && Chooser.Suits(scenarios);

    public Task<BlockOutcomes?> OutcomesAsync(MeasurePoint at, ScenarioView? within, CancellationToken cancellation) =>
        BlockOutcomes.EvaluateAsync(form, within ?? ScenarioView.All(blocks, at), at, cancellation);

    /// <summary>What the blocks' plain sums are multiplied by to give a mean, or a total over every scenario.</summary>
    public double Weight(MeasurePoint at) =>
        measure.Node.Operation == Operations.Total ? (double)form.Model.Scenarios!.Count / at.ScenarioLimit : Unit(at);

    /// <summary>
    /// The sums over a working set if one is given, and else over every scenario; on request, with a new working set.
    /// </summary>
    public async Task<MeasureSums> SumAsync(
        MeasurePoint at, ScenarioView? within, bool choosesWorkingSet, CancellationToken cancellation)
    {
        if (measure is { Functions.Length: > 0, Groups: > 1 })
        {
            var found = await blocks.AskAsync(new FunctionSumsQuery(at), cancellation);
            return found.Groups is { } groups ? Totals(at, groups) : Infeasible(at, found.Functions);
        }

        if (measure.Functions.Length > 0)
        {
            var infeasible = await blocks.AskAsync(new FunctionsQuery(at), cancellation);
            if (infeasible.Cuts.Length > 0)
                return Infeasible(at, infeasible);
        }

        if (measure.Node.Operation is not WorstCaseMeasure)
            return await PlainSumsAsync(at, cancellation);
        return choosesWorkingSet
            ? await WithNewWorkingSetAsync(at, cancellation)
            : await WorstCaseAsync(at, within, cancellation);
    }

    private static double[] Scaled(double[] sums, double factor) => Array.ConvertAll(sums, sum => sum * factor);

    private async Task<MeasureSums> PlainSumsAsync(MeasurePoint at, CancellationToken cancellation)
    {
        if (measure.Groups > 1)
            return Totals(at, await blocks.AskAsync(new GroupCutsQuery(at), cancellation));

        var whole = await blocks.AskAsync(new CutQuery(at), cancellation);
        return new MeasureSums([Scaled(whole.Sums, Weight(at))]);
    }

    private async Task<MeasureSums> WithNewWorkingSetAsync(MeasurePoint at, CancellationToken cancellation)
    {
        // Smoothing a concave kink only lowers a value. So the set can be chosen without it, which costs far less, if
        // the smoothed tail then still lies above the set's edge.
        var onlyLowers = at.IsSmoothed && form.Smoothing == SmoothingNeed.Temporary;
        var rough = onlyLowers ? await Chooser.ChooseAsync(at.Unsmoothed(), cancellation) : null;
        if (rough is not null)
        {
            var sums = await WorstCaseAsync(at, rough, cancellation);
            if (sums.Threshold >= rough.Edge)
                return sums with { WorkingSet = rough };
        }

        // A working set holds the whole tail at the point where it is chosen, so it gives the true value there.
        var chosen = await Chooser.ChooseAsync(at, cancellation);
        return await WorstCaseAsync(at, chosen, cancellation) with { WorkingSet = chosen };
    }

    private async Task<MeasureSums> WorstCaseAsync(
        MeasurePoint at, ScenarioView? within, CancellationToken cancellation, int attempt = 1)
    {
        var outcomes = await OutcomesAsync(at, within, cancellation);
        if (outcomes is null)
            return Undefined(at);

        risk ??= await RiskFromData.MakeAsync(form, measure.Node, outcomes);
        var density = await risk.WorstCaseAsync(outcomes);
        var cut = await outcomes.AskAsync(new CutQuery(at, density));

        // A block that was rebuilt between the questions has solved its second stages anew, to other last bits or in
        // place of stored cuts. The density then no longer fits the values, which shows in its mass.
        if (measure.Functions.Length > 0 && density.Weights is null && attempt < MostAttempts)
        {
            var moments = await outcomes.MomentsAsync(density);
            if (Math.Abs(moments.Mass - 1) > MassTolerance)
                return await WorstCaseAsync(at, within, cancellation, attempt + 1);
        }

        var unit = density.Weights is null ? Unit(at) : 1;
        var sums = Scaled(cut.Sums, unit);
        for (var k = 0; k < SlopeKernel.Values; k++)
            sums[k] -= density.Penalty;
        return new MeasureSums([sums]) { Threshold = density.Threshold };
    }

    private double Unit(MeasurePoint at) => BlockOutcomes.Unit(form, at);

    private int Width(MeasurePoint at) => measure.Kernels.Slopes(at.Mode, at.IsSmoothed).Kernel.Outputs;

    private MeasureSums Undefined(MeasurePoint at) =>
        new([.. Enumerable.Repeat(SlopeArithmetic.Filled(Width(at), double.NaN), measure.Groups)]);

    private MeasureSums Totals(MeasurePoint at, GroupSumsAnswer groups) =>
        new(groups.Totals(measure.Groups, Width(at), Weight(at)));

    private MeasureSums Infeasible(MeasurePoint at, FunctionsAnswer found) =>
        Undefined(at) with { DomainCuts = Array.ConvertAll(found.Cuts, DomainCutOf) };

    private DomainCut DomainCutOf(FunctionCut found)
    {
        var function = form.Functions[found.Function].Function;
        var slope = new SparseVector(function.Variables, [.. found.Cut.Slope]);
        return new DomainCut(found.Cut.Value, slope, function.Describe(found.Cut))
        {
            Domain = point => function.DomainOf(found.Cut.Scenario, point),
        };
    }
}
