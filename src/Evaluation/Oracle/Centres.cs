using CompositeOpt.Core.Loop;
using CompositeOpt.Core.Oracles;
using CompositeOpt.Evaluation.Blocks;
using CompositeOpt.Evaluation.Splitting;

namespace CompositeOpt.Evaluation.Oracle;

/// <summary>
/// Evaluates every measure at a point, over every scenario, and remembers the latest points. For formulas, memory
/// changes no answer. With stored cuts, a point that is evaluated again may get a higher lower bound than it had.
/// </summary>
internal sealed class Centres(CompositeForm form, IScenarioBlocks blocks, bool usesWorkingSets)
{
    /// <summary>The points that are kept. Cuts are carried from many earlier centres.</summary>
    private const int Remembered = 64;

    /// <summary>
    /// The latest points that keep their working sets, which are large: the centre, the trial point, and one to spare.
    /// </summary>
    private const int RememberedWithWorkingSets = 3;

    private readonly List<MeasureSweep> recent = [];
    private readonly Dictionary<long, MeasureSweep> origins = [];
    private readonly MeasureSweep?[] lastOwnModel = new MeasureSweep?[form.Measures.Count];

    public MeasureEvaluator[] Evaluators { get; } =
        [.. form.Measures.Select(measure => new MeasureEvaluator(form, measure, blocks))];

    /// <summary>What bounds the passes that describe a result, after the method has ended.</summary>
    public Deadline Deadline { get; init; } = Deadline.Never;

    public async Task<MeasureSweep> AtAsync(
        double[] point, Approximation approximation, bool needsWorkingSets, CancellationToken cancellation)
    {
        bool Serves(MeasureSweep known) =>
            known.IsAt(point, approximation) && (known.WorkingSets is not null || !needsWorkingSets);

        var found = recent.FindLast(Serves);
        if (found is not null && !needsWorkingSets)
            return found;

        var sweep = found ?? await SweepAsync(point, approximation, cancellation);
        Remember(sweep);
        return sweep;
    }

    /// <summary>The affine measures at x = 0, from which they follow everywhere.</summary>
    public async Task<MeasureSweep> OriginAsync(long scenarios, CancellationToken cancellation)
    {
        if (origins.TryGetValue(scenarios, out var origin))
            return origin;

        var unsmoothed = new Approximation(scenarios, 0, new double[form.Inputs.Rows]);
        origin = new MeasureSweep(form, unsmoothed, new double[form.Inputs.Variables]);
        foreach (var measure in form.Measures.Where(measure => measure.Role == MeasureRole.Affine))
        {
            var evaluator = Evaluators[measure.Index];
            var sums = await evaluator.SumAsync(origin.PointOf(measure), null, choosesWorkingSet: false, cancellation);
            var value = origin.ValueOf(measure, sums);
            origin.Set(measure, value, value.Whole.Value);
        }

        origins[scenarios] = origin;
        return origin;
    }

    /// <summary>Adds a measure to a sweep at a centre: over every scenario, or within a working set.</summary>
    public async Task AddAsync(
        MeasureSweep sweep, FormMeasure measure, ScenarioView? within, CancellationToken cancellation)
    {
        var index = measure.Index;
        var scenarios = sweep.Approximation.Scenarios;
        MeasureValue value;
        if (measure.Role == MeasureRole.Affine)
        {
            var atOrigin = (await OriginAsync(scenarios, cancellation)).Values[index]!.Whole;
            value = new MeasureValue(atOrigin.After(sweep.Centre), []);
        }
        else if (lastOwnModel[index] is { DomainCuts: [] } last && last.IsAt(sweep.Centre, sweep.Approximation))
        {
            value = last.Values[index]!;
        }
        else
        {
            var chooses = HasWorkingSet(index, scenarios) && sweep.WorkingSets is not null;
            var sums = await Evaluators[index].SumAsync(sweep.PointOf(measure), within, chooses, cancellation);
            value = sweep.ValueOf(measure, sums);
            sweep.DomainCuts = [.. sweep.DomainCuts, .. sums.DomainCuts];
            sweep.WorkingSets?[index] = sums.WorkingSet;

            // A trial point that passes the test on h is evaluated again at once. Where F is affine that is the same
            // work, unless an inner measure was restricted to a working set.
            var isExact = !measure.Needs.Any(inner => HasWorkingSet(inner, scenarios));
            lastOwnModel[index] = measure.IsOwnModel && isExact ? sweep : null;
        }

        sweep.Set(measure, value, value.Whole.Value);
    }

    private bool HasWorkingSet(int measure, long scenarios) =>
        usesWorkingSets && Evaluators[measure].SuitsWorkingSet(scenarios);

    private void Remember(MeasureSweep sweep)
    {
        recent.Remove(sweep);
        recent.Add(sweep);
        if (recent.Count > Remembered)
            recent.RemoveAt(OldestCheap());

        var withWorkingSets = recent.Where(known => known.WorkingSets is not null);
        foreach (var old in withWorkingSets.Reverse().Skip(RememberedWithWorkingSets))
            old.WorkingSets = null;
    }

    /// <summary>
    /// The point to forget. One whose integer second stages were solved has cost the most, and stays.
    /// </summary>
    private int OldestCheap() =>
        Math.Max(recent.FindIndex(0, Remembered / 2, known => known.Approximation.RelaxesIntegers), 0);

    private async Task<MeasureSweep> SweepAsync(
        double[] point, Approximation approximation, CancellationToken cancellation)
    {
        var workingSets = new ScenarioView?[form.Measures.Count];
        var sweep = new MeasureSweep(form, approximation, point) { WorkingSets = workingSets };
        foreach (var measure in form.Measures)
            await AddAsync(sweep, measure, null, cancellation);
        return sweep;
    }
}
