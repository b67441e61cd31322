using CompositeOpt.Core.Oracles;
using CompositeOpt.Evaluation.Blocks;
using CompositeOpt.Evaluation.Lifting;
using CompositeOpt.Evaluation.Splitting;
using CompositeOpt.Modeling.Expressions;
using CompositeOpt.Numerics.Algebra;

namespace CompositeOpt.Evaluation.Oracle;

/// <summary>A composite form and its scenario blocks, as the solver's oracle.</summary>
internal sealed class ModelOracle(CompositeForm form, IScenarioBlocks blocks, Centres centres, ProblemShape shape)
    : ICompositeOracle
{
    /// <summary>Formulas over this many scenarios, four chunks, take no longer than a small master problem.</summary>
    private const int MostCheapScenarios = 16_384;

    /// <summary>A node outside the measures is interpreted by itself, at the cost of so many in a scenario.</summary>
    private const double ScalarWork = 60;

    /// <summary>What any evaluation costs besides, for each variable and row, and once.</summary>
    private const double WorkPerEntry = 300, FixedWork = 20_000;

    private readonly GaussNewtonMatrix gaussNewton = new(form, blocks, centres);
    private readonly Lazy<SeparableKernel?> separable = new(() => SeparableKernel.Of(form));
    private double? work;

    public ProblemShape Shape => shape;

    public bool IsCheap => shape.Scenarios <= MostCheapScenarios && form.Functions.Count == 0;

    public double EvaluationWork => work ??= CountWork();

    public SeparablePart? SeparablePart(double[] point, double[] rowWeights) => separable.Value?.At(point, rowWeights);

    public int[][] Couplings() => Splitting.Couplings.Of(form);

    public IRelaxation? Relax(SolverOptions options) =>
        HoldingChoice.Of(form, options).Holds ? new ModelRelaxation(form, blocks, centres) : null;

    public async Task<EvaluatedPoint> EvaluateAsync(
        double[] point, Approximation approximation, CancellationToken cancellation)
    {
        var sweep = await centres.AtAsync(point, approximation, needsWorkingSets: false, cancellation);
        return new EvaluatedPoint(point, sweep.SmoothParts(), new SweepCuts(form, sweep).All());
    }

    public async Task<TermCuts> EvaluateLinearisedAsync(
        Probe probe, Approximation approximation, bool workingSet, CancellationToken cancellation)
    {
        var centre = await centres.AtAsync(probe.Centre, approximation, needsWorkingSets: true, cancellation);
        var (sweep, step) = Begin(probe, approximation, LocalMode.Linearised);
        var sets = workingSet ? centre.WorkingSets! : new ScenarioView?[form.Measures.Count];

        // Where F is affine, the linearised measure is the measure at the point, which needs no forward derivatives.
        var atPoint = new MeasureSweep(form, approximation, probe.Point);
        var reversed = RatioSigns.Reversed(form, centre);
        foreach (var measure in form.Measures)
        {
            var atCentre = centre.Values[measure.Index]!.Whole;
            if (measure.IsOwnModel || measure.Role == MeasureRole.Affine)
                await centres.AddAsync(atPoint, measure, sets[measure.Index], cancellation);
            var value = measure switch
            {
                _ when reversed.Contains(measure.Index) => centre.Values[measure.Index]!.After(step),
                { IsOwnModel: true } => atPoint.Values[measure.Index]!,
                { Role: MeasureRole.Outer } => await SumAsync(sweep, measure, sets[measure.Index], cancellation),
                _ => new MeasureValue(atCentre.After(step), []),
            };
            sweep.Set(measure, value, atCentre.Value);
        }

        sweep.DomainCuts = [.. sweep.DomainCuts, .. atPoint.DomainCuts];
        return new SweepCuts(form, sweep).All() with { IsPartial = Array.Exists(sets, set => set is not null) };
    }

    public async Task<Cut[]> CarryAsync(
        Probe origin, CutSource[] sources, Probe move, Approximation approximation, bool workingSet,
        CancellationToken cancellation)
    {
        var centre = await centres.AtAsync(move.Centre, approximation, needsWorkingSets: true, cancellation);
        var sets = centre.WorkingSets!;
        var from = await centres.AtAsync(origin.Centre, approximation, needsWorkingSets: false, cancellation);
        var to = await centres.AtAsync(move.Point, approximation, needsWorkingSets: false, cancellation);
        var (sweep, step) = Begin(origin, approximation, LocalMode.Carried);
        move.Point.CopyTo(sweep.Inputs, form.Inputs.Target);
        var targetAnchor = form.Inputs.Anchors + form.Inputs.AnchorLength;
        form.Anchoring.Write(approximation.Anchor ?? move.Point, sweep.Inputs.AsSpan(targetAnchor));
        var reversed = RatioSigns.Reversed(form, to);
        var needed = sources.SelectMany(source => form.Terms[source.Term].Measures).ToHashSet();
        foreach (var measure in form.Measures.Where(measure => needed.Contains(measure.Index)))
        {
            var before = from.Values[measure.Index]!.Whole;
            var after = to.Values[measure.Index]!.Whole;
            sweep.Inputs[form.Inputs.TargetMeasures + measure.Index] = after.Value;
            var value = measure.Role == MeasureRole.Outer && !reversed.Contains(measure.Index)
                ? await SumAsync(sweep, measure, workingSet ? sets[measure.Index] : null, cancellation)
                : new MeasureValue(new ValueAndSlope(before.After(step).Value, after.Value, after.Slope), []);
            sweep.Set(measure, value, before.Value);
        }

        return Array.ConvertAll(sources, new SweepCuts(form, sweep).Of);
    }

    public async Task<InputException> ExplainUndefinedAsync(
        double[] point, Approximation approximation, CancellationToken cancellation)
    {
        var sweep = await centres.AtAsync(point, approximation, needsWorkingSets: false, cancellation);
        return await UndefinedPoint.ExplainAsync(form, blocks, sweep, cancellation);
    }

    public Task<double[]?> GaussNewtonAsync(
        double[] point, Approximation approximation, CancellationToken cancellation) =>
        gaussNewton.AtAsync(point, approximation, cancellation);

    public Task<SparseMatrix?> ObjectiveHessianAsync(CancellationToken cancellation) =>
        ObjectiveHessian.OfAsync(form, centres, gaussNewton, cancellation);

    public void CheckConvexity(Probe chord, bool isMajorantBelow) =>
        form.Anchoring.Claims.ForEach(claim => claim.Check(form.Model, chord, isMajorantBelow));

    /// <summary>Each argument of a node is used once for the value, and about once for the slope.</summary>
    private double CountWork()
    {
        double WorkOf(Node node) => node.DependsOn(Dependence.Scenario) ? shape.Scenarios : ScalarWork;
        var nodes = Graph.Reachable(form.Rows).Sum(node => node.Arguments.Length * WorkOf(node));
        return nodes + FixedWork + (WorkPerEntry * (shape.Start.Length + shape.Rows.Length));
    }

    private (MeasureSweep Sweep, double[] Step) Begin(Probe probe, Approximation approximation, LocalMode mode)
    {
        var sweep = new MeasureSweep(form, approximation, probe.Centre, mode);
        var step = probe.Displacement();
        step.CopyTo(sweep.Inputs, form.Inputs.Step);
        return (sweep, step);
    }

    private async Task<MeasureValue> SumAsync(
        MeasureSweep sweep, FormMeasure measure, ScenarioView? within, CancellationToken cancellation)
    {
        var evaluator = centres.Evaluators[measure.Index];
        var sums = await evaluator.SumAsync(sweep.PointOf(measure), within, choosesWorkingSet: false, cancellation);
        sweep.DomainCuts = [.. sweep.DomainCuts, .. sums.DomainCuts];
        return sweep.ValueOf(measure, sums);
    }
}
