using CompositeOpt.Core.Risk;
using CompositeOpt.Evaluation.Blocks.Queries;
using CompositeOpt.Evaluation.Kernels;
using CompositeOpt.Evaluation.Splitting;
using CompositeOpt.Modeling.Language;

namespace CompositeOpt.Evaluation.Blocks;

/// <summary>Sums the outputs of a measure's slope kernel over some chunks, for one query.</summary>
internal sealed class SlopeSums
{
    private readonly FormMeasure measure;
    private readonly ScenarioChunks chunks;
    private readonly long limit;
    private readonly KernelRun run;
    private readonly int width;
    private readonly int? weightColumn;
    private readonly CancellationToken cancellation;

    public SlopeSums(CompositeForm form, ScenarioChunks chunks, BlockQuery query, CancellationToken cancellation)
    {
        var at = query.At;
        this.chunks = chunks;
        this.cancellation = cancellation;
        measure = form.Measures[at.Measure];
        limit = at.ScenarioLimit;
        var kernel = measure.Kernels.Slopes(at.Mode, at.IsSmoothed).Kernel;
        run = kernel.Bind(at.Inputs);
        width = kernel.Outputs;
        weightColumn = measure.Node.Operation == Operations.Total ? null : form.ProbabilityColumn;
    }

    public long Evaluated => run.Rows;

    /// <summary>The sums for a mean or a total.</summary>
    public SumsAnswer Plain()
    {
        var parts = new double[chunks.Used(limit)][];
        for (var k = 0; k < parts.Length; k++)
        {
            parts[k] = new double[width];
            Add(chunks[k], 0, chunks.Rows(k, limit), parts[k]);
        }

        return new SumsAnswer(PairwiseSum.Of(parts, width));
    }

    /// <summary>The sums for each group of a divided mean or total that these chunks meet.</summary>
    public GroupSumsAnswer ByGroup()
    {
        var last = chunks.Used(limit) - 1;
        var firstGroup = GroupOf(chunks.First(0));
        var lastGroup = GroupOf(chunks.First(last) + chunks.Rows(last, limit) - 1);
        var sums = new double[(lastGroup - firstGroup + 1) * width];
        for (var k = 0; k <= last; k++)
        {
            var chunk = chunks[k];
            var rows = chunks.Rows(k, limit);
            for (var first = 0; first < rows;)
            {
                var group = GroupOf(chunk.First + first);
                var end = (int)Math.Min(FirstOf(group + 1) - chunk.First, rows);
                Add(chunk, first, end - first, sums.AsSpan((group - firstGroup) * width));
                first = end;
            }
        }

        return new GroupSumsAnswer(new GroupRun(firstGroup, sums));
    }

    /// <summary>The sums under a density. Only the scenarios to which it gives weight are differentiated.</summary>
    public SumsAnswer Reweighted(Density density, ChunkValues values)
    {
        var parts = new double[chunks.Used(limit)][];
        var space = Scratch.Current;
        for (var k = 0; k < parts.Length; k++)
        {
            cancellation.ThrowIfCancellationRequested();
            parts[k] = new double[width];
            var kept = Weigh(k, density, values, space);
            if (kept == 0)
                continue;

            var isWhole = kept == values.Of(k).Length;
            var rows = isWhole ? chunks[k] : space.Take(chunks[k], space.Positions.AsSpan(0, kept), run.Columns);
            run.Accumulate(rows, 0, kept, space.Numbers, parts[k]);
        }

        return new SumsAnswer(PairwiseSum.Of(parts, width));
    }

    /// <summary>The first scenario in which one of the leading outputs is not finite, if there is one.</summary>
    public FaultyScenario? FirstFault(int outputs)
    {
        for (int k = 0, used = chunks.Used(limit); k < used; k++)
        {
            var chunk = chunks[k];
            var rows = chunks.Rows(k, limit);
            if (AreFinite(chunk, 0, rows, outputs))
                continue;

            for (var i = 0; i < rows; i++)
            {
                if (!AreFinite(chunk, i, 1, outputs))
                    return new FaultyScenario(chunk.First + i, RowOf(chunk, i));
            }
        }

        return null;
    }

    private static double[] RowOf(Chunk chunk, int row) =>
        [.. Enumerable.Range(0, chunk.Columns).Select(column => chunk.Column(column)[row])];

    private int GroupOf(long scenario) => (int)(scenario * measure.Groups / limit);

    private long FirstOf(int group) => ((group * limit) + measure.Groups - 1) / measure.Groups;

    /// <summary>
    /// Lists in the scratch space the positions and weights of a chunk's scenarios that have any, and counts them.
    /// </summary>
    private int Weigh(int chunk, Density density, ChunkValues values, Scratch space)
    {
        var weights = chunks.Weights(chunk);
        var outcomes = values.Of(chunk);
        var first = chunks.First(chunk);
        var kept = 0;
        foreach (var i in values.AtLeast(chunk, density.Threshold))
        {
            var weight = density.Weights?[first + i] ?? (density.Of(outcomes[i]) * (weights.IsEmpty ? 1 : weights[i]));
            space.Positions[kept] = i;
            space.Numbers[kept] = weight;
            kept += weight > 0 ? 1 : 0;
        }

        return kept;
    }

    private bool AreFinite(Chunk chunk, int first, int count, int outputs)
    {
        var sums = new double[width];
        Add(chunk, first, count, sums);
        return sums.Take(outputs).All(double.IsFinite);
    }

    private void Add(Chunk chunk, int first, int count, Span<double> sums)
    {
        cancellation.ThrowIfCancellationRequested();
        run.Accumulate(chunk, first, count, weightColumn is { } column ? chunk.Column(column)[first..] : [], sums);
    }
}
