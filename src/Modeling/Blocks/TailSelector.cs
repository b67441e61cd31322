using CompositeOpt.Core.Oracles;
using CompositeOpt.Core.Risk;
using CompositeOpt.Modeling.Kernels;
using CompositeOpt.Modeling.Splitting;

namespace CompositeOpt.Modeling.Blocks;

/// <summary>
/// Finds the scenarios of a block whose value at a point reaches a threshold, without storing the values of the others.
/// </summary>
/// <remarks>
/// A solve asks this at many points close together. So one pass bounds each scenario's value from above over a whole box of
/// points, and keeps those whose bound reaches a floor below the threshold. At any point of the box the others are proved to fall
/// short, and only these few candidates are evaluated. The answer is the same as from a full pass, whatever the box.
/// </remarks>
internal sealed class TailSelector(LocalKernels kernels, ScenarioChunks chunks)
{
    private const int FewestChunks = 16;
    private const int TrialChunks = 2;
    private const double CandidateShare = 1.0 / 40;

    private Screen? screen;

    public long Evaluated { get; private set; }

    public List<Chunk> Select(BlockQuery query, double threshold, CancellationToken cancellation)
    {
        var (run, limit) = (kernels.Values(LocalMode.Centre, query.Smoothing > 0).Bind(query.Inputs), query.ScenarioLimit);
        if (query.Smoothing > 0 || screen?.Covers(query, threshold) != true)
        {
            screen = null;
            if (query.Smoothing == 0 && chunks.Used(limit) >= FewestChunks && kernels.UpperBound is { } bound)
                screen = NewScreen(bound, run, query, threshold, cancellation);
        }

        var selected = screen is null
            ? FilterAll(run, threshold, limit, cancellation)
            : screen.Candidates.ConvertAll(chunk => Filter(run, threshold, chunk, chunk.Count));
        Evaluated += run.Rows;
        return selected;
    }

    private static Chunk Filter(KernelRun run, double threshold, Chunk chunk, int rows) =>
        chunk.Copy(NotBelow(run, threshold, chunk, rows));

    private static ReadOnlySpan<int> NotBelow(KernelRun run, double threshold, Chunk chunk, int rows)
    {
        var space = Scratch.Current;
        run.Store(chunk, space.Numbers);
        return ValueScans.NotBelow(space.Numbers.AsSpan(0, rows), threshold, space.Positions);
    }

    private List<Chunk> FilterAll(KernelRun run, double threshold, long limit, CancellationToken cancellation)
    {
        List<Chunk> selected = [];
        for (int k = 0, used = chunks.Used(limit); k < used; k++)
        {
            cancellation.ThrowIfCancellationRequested();
            selected.Add(Filter(run, threshold, chunks[k], chunks.Rows(k, limit)));
        }

        return selected;
    }

    /// <summary>
    /// The widest box that leaves few candidates among the first scenarios; null if even a narrow one leaves many.
    /// </summary>
    private Screen? NewScreen(
        UpperBound bound, KernelRun values, BlockQuery query, double threshold, CancellationToken cancellation)
    {
        int Reaching(KernelRun run, double level)
        {
            var count = 0;
            for (var k = 0; k < TrialChunks; k++)
                count += NotBelow(run, level, chunks[k], Chunk.Capacity).Length;
            return count;
        }

        // The threshold moves with the point, so the floor lets through twice as many scenarios.
        var (allowed, reaching) = (CandidateShare * TrialChunks * Chunk.Capacity, Reaching(values, threshold));
        if (4 * reaching > allowed)
            return null;
        var last = new OutcomeSample(
            Scratch.Current.Numbers[..Chunk.Capacity], SlopeArithmetic.Filled(Chunk.Capacity, 1), Stride: 1);
        if (double.IsNaN(ValueScans.Extremes(last.Values).Least))
            return null;
        var floor = Math.Min(Quantile.Select(last, default, (2 * reaching / TrialChunks) + 8).Value, threshold);

        // Bisection on the exponent of the relative radius.
        var (tooWide, narrow, best) = (0, 16, (InputBox?)null);
        while (narrow - tooWide > 1)
        {
            var middle = (tooWide + narrow) / 2;
            var box = bound.BoxAround(query.Inputs, Math.Pow(2, -middle * 0.75));
            (tooWide, narrow, best) = Reaching(bound.Over(box), floor) <= allowed
                ? (tooWide, middle, box)
                : (middle, narrow, best);
        }

        if (best is null)
            return null;

        // The margin covers the rounding by which a bound can fall short of a value.
        var run = bound.Over(best);
        var candidates = FilterAll(
            run, floor - (1e-9 * (Math.Abs(floor) + last.Values.Largest())), query.ScenarioLimit, cancellation);
        Evaluated += run.Rows;
        return new Screen(best, floor, query.ScenarioLimit, candidates);
    }

    private sealed record Screen(InputBox Box, double Floor, long ScenarioLimit, List<Chunk> Candidates)
    {
        public bool Covers(BlockQuery query, double threshold) =>
            query.ScenarioLimit == ScenarioLimit && threshold >= Floor && Box.Contains(query.Inputs);
    }
}
