using CompositeOpt.Core.Risk;
using CompositeOpt.Evaluation.Kernels;

namespace CompositeOpt.Evaluation.Blocks;

/// <summary>
/// The value of one expression in every scenario of some chunks, and the statistics from which a risk measure is settled.
/// </summary>
internal sealed class ChunkValues(ScenarioChunks chunks)
{
    private readonly double[]?[] values = new double[]?[chunks.Count];
    private readonly double[] largest = new double[chunks.Count];
    private double least;
    private long limit;
    private int used;

    public void Evaluate(KernelRun run, long scenarioLimit, CancellationToken cancellation)
    {
        (limit, used, least) = (scenarioLimit, chunks.Used(scenarioLimit), double.PositiveInfinity);
        for (var k = 0; k < used; k++)
        {
            cancellation.ThrowIfCancellationRequested();
            var chunk = chunks[k];
            run.Store(chunk, values[k] ??= GC.AllocateUninitializedArray<double>(chunk.Count));
            (var low, largest[k]) = ValueScans.Extremes(Of(k).AsSpan(0, chunks.Rows(k, limit)));
            least = Math.Min(least, low);
        }
    }

    public double[] Of(int chunk) => values[chunk]!;

    /// <summary>
    /// The positions in a chunk of the values that are not below a threshold. They last until this thread's next scan.
    /// </summary>
    public ReadOnlySpan<int> AtLeast(int chunk, double threshold) =>
        largest[chunk] < threshold
            ? []
            : ValueScans.NotBelow(Of(chunk).AsSpan(0, chunks.Rows(chunk, limit)), threshold, Scratch.Current.Positions);

    public double[] All() => [.. Enumerable.Range(0, used).SelectMany(k => Of(k)[..chunks.Rows(k, limit)])];

    /// <summary>
    /// The least and the largest value, then the value and weight of each scenario in a sample of one in each stride.
    /// </summary>
    public double[] Summary(long stride)
    {
        var size = 2L;
        for (var k = 0; k < used; k++)
            size += 2 * ((chunks.Rows(k, limit) - Phase(k, stride) + stride - 1) / stride);

        var (answer, next) = (new double[size], 2);
        (answer[0], answer[1]) = (least, double.NegativeInfinity);
        for (var k = 0; k < used; k++)
        {
            answer[1] = Math.Max(answer[1], largest[k]);
            var weights = chunks.Weights(k);
            for (long i = Phase(k, stride), rows = chunks.Rows(k, limit); i < rows; i += stride)
            {
                answer[next++] = Of(k)[i];
                answer[next++] = weights.IsEmpty ? 1 : weights[(int)i];
            }
        }

        return answer;
    }

    /// <summary>
    /// The sums of <see cref="ValueScans.Bracket"/>, then a sample from inside the interval, as in the summary.
    /// </summary>
    public double[] Bracket(double lower, double upper, long stride)
    {
        var (parts, sample) = (new double[used][], new List<double>());
        for (var k = 0; k < used; k++)
        {
            var weights = chunks.Weights(k);
            var reaching = AtLeast(k, lower);
            ValueScans.Bracket(Of(k), weights, reaching, lower, upper, parts[k] = new double[ValueScans.BracketWidth]);
            ValueScans.SampleInside(Of(k), weights, reaching, Phase(k, stride), stride, lower, upper, sample);
        }

        return [.. PairwiseSum.Of(parts, ValueScans.BracketWidth), .. sample];
    }

    public double[] Moments(Density density)
    {
        var parts = new double[used][];
        for (var k = 0; k < used; k++)
            ValueScans.Moments(Of(k), chunks.Weights(k), AtLeast(k, density.Threshold), density, parts[k] = new double[3]);
        return PairwiseSum.Of(parts, 3);
    }

    /// <summary>
    /// Where a chunk's sample begins. The chunks of a working set are far shorter than a stride, so a fixed phase would take a
    /// scenario from each, and the sample would stand for many more scenarios than there are.
    /// </summary>
    private long Phase(int chunk, long stride) =>
        (long)(unchecked((ulong)(chunks.First(chunk) + 1) * 0x9E3779B97F4A7C15) >> 32) & (stride - 1);
}
