using CompositeOpt.Core.Oracles;
using CompositeOpt.Evaluation.Blocks;
using CompositeOpt.Evaluation.Splitting;

namespace CompositeOpt.Evaluation.Oracle;

/// <summary>
/// Evaluates every measure at a point, over every scenario, and remembers the latest points. Memory changes no answer.
/// </summary>
internal sealed class Centres(CompositeForm form, IScenarioBlocks blocks, bool usesWorkingSets)
{
    // Cuts are carried from many earlier centres, but only the latest points need their working sets, which are large.
    private const int Remembered = 64;
    private const int RememberedWithWorkingSets = 3;

    private readonly List<MeasureSweep> recent = [];
    private readonly Dictionary<long, MeasureSweep> origins = [];
    private readonly MeasureSweep?[] lastOwnModel = new MeasureSweep?[form.Measures.Count];

    public MeasureEvaluator[] Evaluators { get; } =
        [.. form.Measures.Select(measure => new MeasureEvaluator(form, measure, blocks))];

    public async Task<MeasureSweep> AtAsync(
        double[] point, Approximation approximation, bool needsWorkingSets, CancellationToken cancellation)
    {
        var sweep = recent.FindLast(
            known => known.IsAt(point, approximation) && (known.WorkingSets is not null || !needsWorkingSets))
            ?? await SweepAsync(point, approximation, cancellation);
        if (!needsWorkingSets && recent.Contains(sweep))
            return sweep;

        recent.Remove(sweep);
        recent.Add(sweep);
        if (recent.Count > Remembered)
            recent.RemoveAt(0);
        foreach (var old in recent.Where(known => known.WorkingSets is not null).Reverse().Skip(RememberedWithWorkingSets))
            old.WorkingSets = null;
        return sweep;
    }

    /// <summary>The affine measures at x = 0, from which they follow everywhere.</summary>
    public async Task<MeasureSweep> OriginAsync(long scenarios, CancellationToken cancellation)
    {
        if (origins.TryGetValue(scenarios, out var origin))
            return origin;

        origin = new MeasureSweep(
            form, new Approximation(scenarios, 0, new double[form.Inputs.Rows]), new double[form.Inputs.Variables]);
        foreach (var measure in form.Measures.Where(measure => measure.Role == MeasureRole.Affine))
        {
            var value = origin.ValueOf(
                measure, await Evaluators[measure.Index].SumAsync(origin.Query(measure), null, false, cancellation));
            origin.Set(measure, value, value.Whole.Value);
        }

        return origins[scenarios] = origin;
    }

    /// <summary>Adds a measure to a sweep at a centre: over every scenario, or within a working set.</summary>
    public async Task AddAsync(MeasureSweep sweep, FormMeasure measure, ScenarioView? within, CancellationToken cancellation)
    {
        var (index, scenarios) = (measure.Index, sweep.Approximation.Scenarios);
        var chooses = usesWorkingSets && Evaluators[index].SuitsWorkingSet(scenarios);
        MeasureValue value;
        if (measure.Role == MeasureRole.Affine)
        {
            var atOrigin = (await OriginAsync(scenarios, cancellation)).Values[index]!.Whole;
            value = new MeasureValue(atOrigin with { Value = atOrigin.Value + atOrigin.Slope.Dot(sweep.Centre) }, []);
        }
        else if (lastOwnModel[index] is { DomainCuts: [] } last && last.IsAt(sweep.Centre, sweep.Approximation))
        {
            value = last.Values[index]!;
        }
        else
        {
            var sums = await Evaluators[index].SumAsync(
                sweep.Query(measure), within, chooses && sweep.WorkingSets is not null, cancellation);
            (value, sweep.DomainCuts) = (sweep.ValueOf(measure, sums), [.. sweep.DomainCuts, .. sums.DomainCuts]);
            sweep.WorkingSets?[index] = sums.WorkingSet;

            // A trial point that passes the test on h is evaluated again at once, and where F is affine that is the same work.
            var isExact = !usesWorkingSets || !measure.Needs.Any(inner => Evaluators[inner].SuitsWorkingSet(scenarios));
            lastOwnModel[index] = measure.IsOwnModel && isExact ? sweep : null;
        }

        sweep.Set(measure, value, value.Whole.Value);
    }

    private async Task<MeasureSweep> SweepAsync(double[] point, Approximation approximation, CancellationToken cancellation)
    {
        var sweep = new MeasureSweep(form, approximation, point) { WorkingSets = new ScenarioView?[form.Measures.Count] };
        foreach (var measure in form.Measures)
            await AddAsync(sweep, measure, null, cancellation);
        return sweep;
    }
}
