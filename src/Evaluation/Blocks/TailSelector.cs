using CompositeOpt.Core.Risk;
using CompositeOpt.Evaluation.Blocks.Queries;
using CompositeOpt.Evaluation.Kernels;
using CompositeOpt.Evaluation.Splitting;
using CompositeOpt.Modeling.Expressions.Measures;
using CompositeOpt.Numerics.Algebra;

namespace CompositeOpt.Evaluation.Blocks;

/// <summary>
/// Finds the scenarios of a block whose value at a point reaches a threshold, without storing the values of the others.
/// </summary>
/// <remarks>
/// A solve asks this at many points close together. So one pass bounds each scenario's value from above over a whole
/// box of points, and keeps those whose bound reaches a floor below the threshold. At any point of the box the others
/// are proved to fall short, and only these few candidates are evaluated. The answer is the same as from a full pass,
/// whatever the box.
/// </remarks>
internal sealed class TailSelector(LocalKernels kernels, ScenarioChunks chunks)
{
    /// <summary>The leading chunks on which a box is tried: enough to count a share of a percent.</summary>
    private const int TrialChunks = 2;

    /// <summary>In a block of fewer chunks, trying the boxes would cost about as much as a full pass.</summary>
    private const int FewestChunks = 16;

    /// <summary>The largest share of the scenarios that a screen lets through, to be evaluated at each point.</summary>
    private const double CandidateShare = 1.0 / 40;

    /// <summary>That share must be this many times what reaches the threshold, or no box of any use fits.</summary>
    private const double LeastRoom = 4;

    /// <summary>
    /// The threshold moves with the point, so the floor lets through this multiple of the scenarios that reach it, and
    /// a few more for a count that is small by chance.
    /// </summary>
    private const int FloorMultiple = 2, FloorSurplus = 8;

    /// <summary>
    /// A bound may fall short of a value by rounding. This share of the values' size is far more than that, and far too
    /// little to add candidates.
    /// </summary>
    private const double RoundingShare = 1e-9;

    /// <summary>The relative radii of boxes are 2^(−0.75k) for k from 1 to 15: from 0.6 down to 0.0004.</summary>
    private const int Radii = 16;

    /// <inheritdoc cref="Radii"/>
    private const double OctavesPerRadius = 0.75;

    private Screen? screen;

    public long Evaluated { get; private set; }

    /// <summary>Whether a measure's tail is so thin that a few screens will be all that reads the whole data.</summary>
    public static bool IsLikelyToScreen(FormMeasure measure) =>
        measure.Role == MeasureRole.Outer
        && measure.Node.Operation is WorstCaseMeasure { Signature.TakesList: false } operation
        && operation.Risk(measure.Node, [], []).Tail <= CandidateShare / (LeastRoom * FloorMultiple)
        && measure.Kernels.UpperBound is not null;

    public List<Chunk> Select(MeasurePoint at, Selection selection, CancellationToken cancellation)
    {
        var run = kernels.Values(LocalMode.Centre, at.IsSmoothed).Bind(at.Inputs);
        if (at.IsSmoothed || screen?.Covers(at, selection) != true)
        {
            // The old screen is let go first, as its candidates take memory.
            screen = null;
            if (!at.IsSmoothed && chunks.Used(at.ScenarioLimit) >= FewestChunks && kernels.UpperBound is { } bound)
                screen = NewScreen(bound, run, at, selection, cancellation);
        }

        var searched = screen?.Candidates ?? chunks.Leading(at.ScenarioLimit);
        var selected = Filter(run, selection, searched, at.ScenarioLimit, cancellation);
        Evaluated += run.Rows;
        return selected;
    }

    private static List<Chunk> Filter(
        KernelRun run, Selection selection, IEnumerable<Chunk> searched, long limit, CancellationToken cancellation)
    {
        PagePacker? selected = null;
        foreach (var chunk in searched)
        {
            cancellation.ThrowIfCancellationRequested();
            var rows = (int)Math.Min(chunk.Count, limit - chunk.First);
            selected ??= new PagePacker(selection.PageSize, chunk.Columns);
            selected.Add(chunk, NotBelow(run, selection.Threshold, chunk, rows));
        }

        return selected?.Finish() ?? [];
    }

    private static ReadOnlySpan<int> NotBelow(KernelRun run, double threshold, Chunk chunk, int rows)
    {
        var space = Scratch.Current;
        run.Store(chunk, space.Numbers);
        return ValueScans.NotBelow(space.Numbers.AsSpan(0, rows), threshold, space.Positions);
    }

    /// <summary>Bisects over the radii.</summary>
    private static InputBox? WidestBox(UpperBound bound, double[] centre, Func<InputBox, bool> isNarrowEnough)
    {
        InputBox? widest = null;
        for (int tooWide = 0, narrow = Radii; narrow - tooWide > 1;)
        {
            var middle = (tooWide + narrow) / 2;
            var box = bound.BoxAround(centre, Math.Pow(2, -OctavesPerRadius * middle));
            if (isNarrowEnough(box))
            {
                narrow = middle;
                widest = box;
            }
            else
            {
                tooWide = middle;
            }
        }

        return widest;
    }

    /// <summary>How many scenarios of the trial chunks reach a level.</summary>
    private int Reaching(KernelRun run, double level, CancellationToken cancellation)
    {
        var count = 0;
        for (var k = 0; k < TrialChunks; k++)
        {
            cancellation.ThrowIfCancellationRequested();
            count += NotBelow(run, level, chunks[k], Chunk.Capacity).Length;
        }

        return count;
    }

    /// <summary>
    /// The widest box that leaves few candidates among the first scenarios; null if even a narrow one leaves many.
    /// </summary>
    private Screen? NewScreen(
        UpperBound bound, KernelRun values, MeasurePoint at, Selection selection, CancellationToken cancellation)
    {
        const double Allowed = CandidateShare * TrialChunks * Chunk.Capacity;
        var reaching = Reaching(values, selection.Threshold, cancellation);
        if (LeastRoom * reaching > Allowed)
            return null;

        // The values of the last trial chunk are still in the scratch space.
        var trial = Scratch.Current.Numbers[..Chunk.Capacity];
        if (double.IsNaN(ValueScans.Extremes(trial).Least))
            return null;

        var sample = new OutcomeSample(trial, SlopeArithmetic.Filled(trial.Length, 1), Stride: 1);
        var aboveFloor = (FloorMultiple * reaching / TrialChunks) + FloorSurplus;
        var floor = Math.Min(Quantile.Select(sample, default, aboveFloor).Value, selection.Threshold);
        var widest = WidestBox(bound, at.Inputs, box => Reaching(bound.Over(box), floor, cancellation) <= Allowed);
        if (widest is null)
            return null;

        var run = bound.Over(widest);
        var margin = RoundingShare * (Math.Abs(floor) + trial.Largest());
        var widened = selection with { Threshold = floor - margin };
        var candidates = Filter(run, widened, chunks.Leading(at.ScenarioLimit), at.ScenarioLimit, cancellation);
        Evaluated += run.Rows;
        return new Screen(widest, floor, at.ScenarioLimit, selection.PageSize, candidates);
    }

    private sealed record Screen(InputBox Box, double Floor, long ScenarioLimit, long PageSize, List<Chunk> Candidates)
    {
        public bool Covers(MeasurePoint at, Selection selection) =>
            at.ScenarioLimit == ScenarioLimit && selection.PageSize == PageSize && selection.Threshold >= Floor
            && Box.Contains(at.Inputs);
    }
}
