using CompositeOpt.Evaluation.Blocks.Queries;
using CompositeOpt.Evaluation.Kernels;
using CompositeOpt.Evaluation.Splitting;

namespace CompositeOpt.Evaluation.Blocks;

/// <summary>
/// Some scenarios, which answer queries about a measure: those of a block, or a working set. It keeps their values from
/// one query to the next. Weights are the scenarios' probabilities, or else 1.
/// </summary>
internal sealed class ChunkSet(CompositeForm form, ScenarioChunks chunks)
{
    private readonly ChunkValues values = new(chunks);
    private readonly TailSelector?[] selectors = new TailSelector?[form.Measures.Count];
    private MeasurePoint? valued;

    public ScenarioChunks Chunks => chunks;

    /// <summary>The number of scenarios that have been put through a kernel.</summary>
    public long Evaluated { get; private set; }

    public BlockAnswer Answer(BlockQuery query, CancellationToken cancellation) => query switch
    {
        SummaryQuery summary => ValuesAt(query.At, cancellation).Summary(summary.Stride, cancellation),
        BracketQuery(var at, var lower, var upper, var stride) =>
            ValuesAt(at, cancellation).Bracket(lower, upper, stride, cancellation),
        MomentsQuery moments => ValuesAt(query.At, cancellation).Moments(moments.Density, cancellation),
        ValuesQuery => ValuesAt(query.At, cancellation).All(),
        RowsQuery => RowsAnswer.Of(chunks.Leading(long.MaxValue), RowCount(), form.ChunkColumns),
        WorkingSetQuery { Within: { } selection } set => Pages(selection.PageSize, set.Most),
        EdgeQuery edge => Edge(edge, cancellation),
        GaussNewtonQuery products => GaussNewton(products, cancellation),
        SidesQuery sides => new SideScan(form, sides).Over(chunks, cancellation),
        FeaturesQuery features => new FeatureScan(form, features).Over(chunks, cancellation),
        _ => Sum(query, cancellation),
    };

    /// <summary>The scenarios whose value is not below a threshold, by page, so that sums keep their tree.</summary>
    public ChunkSet Select(MeasurePoint at, Selection selection, CancellationToken cancellation)
    {
        var selected = at.SharesValuesWith(valued)
            ? SelectByKeptValues(at.ScenarioLimit, selection, cancellation)
            : SelectByEvaluating(at, selection, cancellation);
        return new ChunkSet(form, new ScenarioChunks(form, selected));
    }

    /// <summary>Tells it that the functions' columns have changed.</summary>
    public void ForgetValues() => valued = null;

    private List<Chunk> SelectByKeptValues(long scenarioLimit, Selection selection, CancellationToken cancellation)
    {
        var selected = new PagePacker(selection.PageSize, form.ChunkColumns);
        for (int k = 0, used = chunks.Used(scenarioLimit); k < used; k++)
        {
            cancellation.ThrowIfCancellationRequested();
            selected.Add(chunks[k], values.AtLeast(k, selection.Threshold));
        }

        return selected.Finish();
    }

    private List<Chunk> SelectByEvaluating(MeasurePoint at, Selection selection, CancellationToken cancellation)
    {
        var selector = selectors[at.Measure] ??= new TailSelector(form.Measures[at.Measure].Kernels, chunks);
        var before = selector.Evaluated;
        var selected = selector.Select(at, selection, cancellation);
        Evaluated += selector.Evaluated - before;
        return selected;
    }

    private ChunkValues ValuesAt(MeasurePoint at, CancellationToken cancellation)
    {
        if (at.SharesValuesWith(valued))
            return values;

        // An evaluation that is cancelled leaves the values of no one point.
        valued = null;
        var run = form.Measures[at.Measure].Kernels.Values(at.Mode, at.IsSmoothed).Bind(at.Inputs);
        values.Evaluate(run, at.ScenarioLimit, cancellation);
        valued = at;
        Evaluated += run.Rows;
        return values;
    }

    private BlockAnswer Sum(BlockQuery query, CancellationToken cancellation)
    {
        var sums = new SlopeSums(form, chunks, query, cancellation);
        BlockAnswer answer = query switch
        {
            CutQuery { Density: { } density } => sums.Reweighted(density, ValuesAt(query.At, cancellation)),
            CutQuery => sums.Plain(),
            GroupCutsQuery => sums.ByGroup(),
            FaultQuery fault => new FaultAnswer(sums.FirstFault(fault.Outputs)),
            _ => throw new ArgumentOutOfRangeException(nameof(query), query.Kind, "Only a block answers this query."),
        };
        Evaluated += sums.Evaluated;
        return answer;
    }

    private SumsAnswer GaussNewton(GaussNewtonQuery query, CancellationToken cancellation)
    {
        var sums = new GaussNewtonSums(form, chunks, query, cancellation);
        var answer = sums.Answer();
        Evaluated += sums.Evaluated;
        return answer;
    }

    // Nothing here waits, as every question is answered on this thread.
    private EdgeAnswer Edge(EdgeQuery query, CancellationToken cancellation)
    {
        var view = ScenarioView.Of(this, query.At.ScenarioLimit);
        var search = BlockOutcomes.EdgeAsync(form, view, query.At, query.Mass, cancellation);
        return new EdgeAnswer(search.GetAwaiter().GetResult());
    }

    private WorkingSetAnswer Pages(long pageSize, long most)
    {
        Chunk[] pages = [.. chunks.Leading(long.MaxValue)];
        return WorkingSetAnswer.Of(pages, hasCrowdedPage: !PagePacker.HaveOwnPages(pages, pageSize), most);
    }

    private int RowCount()
    {
        var count = 0;
        for (var k = 0; k < chunks.Count; k++)
            count += chunks.Rows(k, long.MaxValue);
        return count;
    }
}
