using CompositeOpt.Core.Risk;
using CompositeOpt.Evaluation.Kernels;
using CompositeOpt.Evaluation.Splitting;
using CompositeOpt.Modeling.Expressions;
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
        (measure, this.chunks, limit, this.cancellation) =
            (form.Measures[query.Measure], chunks, query.ScenarioLimit, cancellation);
        var kernel = query.Kind == QueryKind.GaussNewton
            ? SumOfSquares.Of(form).First(part => part.Measure?.Index == query.Measure).Kernel
            : measure.Kernels.Slopes(query.Mode, query.Smoothing > 0).Kernel;
        (run, width) = (kernel.Bind(query.Inputs), kernel.Outputs);
        weightColumn = measure.Node.Operation == Operations.Total ? null : form.ProbabilityColumn;
    }

    public long Evaluated => run.Rows;

    /// <summary>The sums for a mean or a total.</summary>
    public double[] Plain()
    {
        var parts = new double[chunks.Used(limit)][];
        for (var k = 0; k < parts.Length; k++)
            Add(chunks[k], 0, chunks.Rows(k, limit), parts[k] = new double[width]);
        return PairwiseSum.Of(parts, width);
    }

    /// <summary>
    /// The first group of a divided mean or total that these chunks meet, then the sums for it and those after it.
    /// </summary>
    public double[] ByGroup()
    {
        long GroupOf(long scenario) => scenario * measure.Groups / limit;
        var (last, firstGroup) = (chunks.Used(limit) - 1, GroupOf(chunks.First(0)));
        var answer = new double[1 + ((GroupOf(chunks.First(last) + chunks.Rows(last, limit) - 1) - firstGroup + 1) * width)];
        answer[0] = firstGroup;
        for (var k = 0; k <= last; k++)
        {
            var (chunk, rows) = (chunks[k], chunks.Rows(k, limit));
            for (int first = 0, count; first < rows; first += count)
            {
                var group = GroupOf(chunk.First + first);
                var end = (((group + 1) * limit) + measure.Groups - 1) / measure.Groups;
                count = (int)Math.Min(end - chunk.First, rows) - first;
                Add(chunk, first, count, answer.AsSpan(1 + (int)((group - firstGroup) * width)));
            }
        }

        return answer;
    }

    /// <summary>The sums under a density. Only the scenarios to which it gives weight are differentiated.</summary>
    public double[] Reweighted(Density density, ChunkValues values)
    {
        var (parts, space) = (new double[chunks.Used(limit)][], Scratch.Current);
        for (var k = 0; k < parts.Length; k++)
        {
            cancellation.ThrowIfCancellationRequested();
            var weights = chunks.Weights(k);
            var (outcomes, first, kept) = (values.Of(k), chunks.First(k), 0);
            foreach (var i in values.AtLeast(k, density.Threshold))
            {
                (space.Positions[kept], space.Numbers[kept]) =
                    (i, density.Weights?[first + i] ?? (density.Of(outcomes[i]) * (weights.IsEmpty ? 1 : weights[i])));
                kept += space.Numbers[kept] > 0 ? 1 : 0;
            }

            parts[k] = new double[width];
            if (kept > 0)
                run.Accumulate(kept == outcomes.Length ? chunks[k] : space.Take(chunks[k], space.Positions.AsSpan(0, kept)), 0,
                    kept, space.Numbers, parts[k]);
        }

        return PairwiseSum.Of(parts, width);
    }

    /// <summary>
    /// The first scenario in which one of the leading outputs is not finite, followed by its columns; or nothing.
    /// </summary>
    public double[] Fault(int outputs)
    {
        bool IsFaulty(Chunk chunk, int first, int count)
        {
            var sums = new double[width];
            Add(chunk, first, count, sums);
            return !sums.Take(outputs).All(double.IsFinite);
        }

        for (int k = 0, used = chunks.Used(limit); k < used; k++)
        {
            var (chunk, rows) = (chunks[k], chunks.Rows(k, limit));
            foreach (var i in Enumerable.Range(0, IsFaulty(chunk, 0, rows) ? rows : 0).Where(i => IsFaulty(chunk, i, 1)))
                return [chunk.First + i, .. Enumerable.Range(0, chunk.Columns).Select(column => chunk.Column(column)[i])];
        }

        return [];
    }

    private void Add(Chunk chunk, int first, int count, Span<double> sums)
    {
        cancellation.ThrowIfCancellationRequested();
        run.Accumulate(chunk, first, count, weightColumn is { } column ? chunk.Column(column)[first..] : [], sums);
    }
}
