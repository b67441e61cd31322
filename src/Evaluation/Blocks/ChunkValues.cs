using CompositeOpt.Core.Risk;
using CompositeOpt.Evaluation.Blocks.Queries;
using CompositeOpt.Evaluation.Kernels;

namespace CompositeOpt.Evaluation.Blocks;

/// <summary>
/// The value of one expression in every scenario of some chunks, and the statistics that settle a risk measure.
/// </summary>
internal sealed class ChunkValues(ScenarioChunks chunks)
{
    /// <summary>2^64 over the golden ratio, whose multiples are spread most evenly (Fibonacci hashing).</summary>
    private const ulong GoldenMultiplier = 0x9E3779B97F4A7C15;

    private readonly double[]?[] values = new double[]?[chunks.Count];
    private readonly double[] largest = new double[chunks.Count];
    private double least;
    private long limit;
    private int used;

    public void Evaluate(KernelRun run, long scenarioLimit, CancellationToken cancellation)
    {
        limit = scenarioLimit;
        used = chunks.Used(scenarioLimit);
        least = double.PositiveInfinity;
        for (var k = 0; k < used; k++)
        {
            cancellation.ThrowIfCancellationRequested();
            var chunk = chunks[k];
            values[k] ??= GC.AllocateUninitializedArray<double>(chunk.Count);
            run.Store(chunk, Of(k));
            var extremes = ValueScans.Extremes(Leading(k));
            least = Math.Min(least, extremes.Least);
            largest[k] = extremes.Largest;
        }
    }

    public double[] Of(int chunk) => values[chunk]!;

    /// <summary>
    /// The positions in a chunk of the values that are not below a threshold. They last until this thread's next scan.
    /// </summary>
    public ReadOnlySpan<int> AtLeast(int chunk, double threshold) =>
        largest[chunk] < threshold ? [] : ValueScans.NotBelow(Leading(chunk), threshold, Scratch.Current.Positions);

    public ValuesAnswer All()
    {
        var copies = new double[used][];
        for (var k = 0; k < used; k++)
            copies[k] = Leading(k).ToArray();
        return new ValuesAnswer(new Pieces(copies));
    }

    public SummaryAnswer Summary(long stride, CancellationToken cancellation)
    {
        var sampled = 0L;
        for (var k = 0; k < used; k++)
            sampled += (chunks.Rows(k, limit) - Phase(k, stride) + stride - 1) / stride;

        var pairs = new double[2 * sampled];
        var next = 0;
        var top = double.NegativeInfinity;
        for (var k = 0; k < used; k++)
        {
            cancellation.ThrowIfCancellationRequested();
            top = Math.Max(top, largest[k]);
            var weights = chunks.Weights(k);
            for (long i = Phase(k, stride), rows = chunks.Rows(k, limit); i < rows; i += stride)
            {
                pairs[next++] = Of(k)[i];
                pairs[next++] = weights.IsEmpty ? 1 : weights[(int)i];
            }
        }

        return new SummaryAnswer(least, top, new WeightedSample(pairs));
    }

    public BracketAnswer Bracket(double lower, double upper, long stride, CancellationToken cancellation)
    {
        var parts = new double[used][];
        List<double> pairs = [];
        for (var k = 0; k < used; k++)
        {
            cancellation.ThrowIfCancellationRequested();
            var weights = chunks.Weights(k);
            var reaching = AtLeast(k, lower);
            parts[k] = new double[BracketAnswer.SumCount];
            ValueScans.Bracket(Of(k), weights, reaching, lower, upper, parts[k]);
            ValueScans.SampleInside(Of(k), weights, reaching, Phase(k, stride), stride, lower, upper, pairs);
        }

        return BracketAnswer.Of(PairwiseSum.Of(parts, BracketAnswer.SumCount), new WeightedSample([.. pairs]));
    }

    public MomentsAnswer Moments(Density density, CancellationToken cancellation)
    {
        var parts = new double[used][];
        for (var k = 0; k < used; k++)
        {
            cancellation.ThrowIfCancellationRequested();
            parts[k] = new double[MomentsAnswer.SumCount];
            ValueScans.Moments(Of(k), chunks.Weights(k), AtLeast(k, density.Threshold), density, parts[k]);
        }

        return MomentsAnswer.Of(PairwiseSum.Of(parts, MomentsAnswer.SumCount));
    }

    /// <summary>A chunk's values in the scenarios below the limit.</summary>
    private ReadOnlySpan<double> Leading(int chunk) => Of(chunk).AsSpan(0, chunks.Rows(chunk, limit));

    /// <summary>
    /// Where a chunk's sample begins. The chunks of a working set are far shorter than a stride, so a fixed phase would
    /// take a scenario from each, and the sample would stand for many more scenarios than there are.
    /// </summary>
    private long Phase(int chunk, long stride) =>
        (long)(unchecked((ulong)(chunks.First(chunk) + 1) * GoldenMultiplier) >> 32) & (stride - 1);
}
