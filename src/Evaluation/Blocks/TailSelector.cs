using CompositeOpt.Core.Risk;
using CompositeOpt.Evaluation.Kernels;
using CompositeOpt.Evaluation.Splitting;
using CompositeOpt.Numerics.Algebra;

namespace CompositeOpt.Evaluation.Blocks;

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
    private const int FewestChunks = 16, TrialChunks = 2, Radii = 16;

    // A screen lets through at most this share of the scenarios, which must be several times what reaches the threshold.
    private const double CandidateShare = 1.0 / 40, LeastRoom = 4;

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

        var (allowed, reaching) = (CandidateShare * TrialChunks * Chunk.Capacity, Reaching(values, threshold));
        if (LeastRoom * reaching > allowed)
            return null;

        // The values of the last trial chunk are still in the scratch space.
        var trial = Scratch.Current.Numbers[..Chunk.Capacity];
        if (double.IsNaN(ValueScans.Extremes(trial).Least))
            return null;

        // The threshold moves with the point, so the floor lets through twice as many scenarios, and a few more.
        var sample = new OutcomeSample(trial, SlopeArithmetic.Filled(trial.Length, 1), Stride: 1);
        var floor = Math.Min(Quantile.Select(sample, default, (2 * reaching / TrialChunks) + 8).Value, threshold);
        if (WidestBox(bound, query.Inputs, box => Reaching(bound.Over(box), floor) <= allowed) is not { } widest)
            return null;

        // The margin covers the rounding by which a bound can fall short of a value.
        var (run, margin) = (bound.Over(widest), 1e-9 * (Math.Abs(floor) + trial.Largest()));
        var candidates = FilterAll(run, floor - margin, query.ScenarioLimit, cancellation);
        Evaluated += run.Rows;
        return new Screen(widest, floor, query.ScenarioLimit, candidates);
    }

    /// <summary>Bisection over relative radii from 0.6 down to 0.0004, each 1.7 times the next.</summary>
    private static InputBox? WidestBox(UpperBound bound, double[] centre, Func<InputBox, bool> isNarrowEnough)
    {
        InputBox? widest = null;
        for (int tooWide = 0, narrow = Radii; narrow - tooWide > 1;)
        {
            var middle = (tooWide + narrow) / 2;
            var box = bound.BoxAround(centre, Math.Pow(2, -0.75 * middle));
            if (isNarrowEnough(box))
                (narrow, widest) = (middle, box);
            else
                tooWide = middle;
        }

        return widest;
    }

    private sealed record Screen(InputBox Box, double Floor, long ScenarioLimit, List<Chunk> Candidates)
    {
        public bool Covers(BlockQuery query, double threshold) =>
            query.ScenarioLimit == ScenarioLimit && threshold >= Floor && Box.Contains(query.Inputs);
    }
}
