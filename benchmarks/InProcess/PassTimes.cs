using System.Diagnostics;
using System.Numerics;
using System.Runtime.InteropServices;
using CompositeOpt.Core.Oracles;
using CompositeOpt.Evaluation.Blocks;
using CompositeOpt.Evaluation.Oracle;
using CompositeOpt.Evaluation.Splitting;
using CompositeOpt.Modeling.Problems;

namespace CompositeOpt.Benchmarks;

/// <summary>The median seconds of a sum of a model's data, and of whole evaluations: the values, the tail and the cut.</summary>
/// <param name="Sum">A plain SIMD sum of the columns.</param>
/// <param name="Far">An evaluation far from the last, which reads every scenario.</param>
/// <param name="Near">An evaluation close to the last, which reads only those that a screen has let through.</param>
internal sealed record PassTimes(double Sum, double Far, double Near)
{
    private const int Rounds = 15;

    public static async Task<PassTimes> MeasureAsync(Model model, ComputePool pool)
    {
        var (form, ranges) = (CompositeForm.Of(model), BlockLayout.Of(model, null, pool.Threads));
        using var blocks = new LocalBlocks(form, ranges, pool);
        var copies = ranges.Select(range => ScenarioChunks.Load(form, range, long.MaxValue, default)).ToList();
        var oracle = await OracleAsync(form, blocks, usesWorkingSets: true);
        var (region, actual) = (oracle.Shape.Region, Approximation.Actual(oracle.Shape));
        double[] At(double share) => [.. region.Lower.Zip(region.Upper, (lower, upper) => lower + (share * (upper - lower)))];

        List<double> sum = [], far = [], near = [];
        for (var round = 0; round < Rounds; round++)
        {
            var share = (round % 2 == 0 ? 0.1 : 0.9) + (1e-3 * round);
            sum.Add(await TimeAsync(() => Task.WhenAll(copies.Select(chunks => pool.RunAsync(() => SumOf(chunks))))));
            far.Add(await TimeAsync(() => oracle.EvaluateAsync(At(share), actual, default)));
            near.Add(await TimeAsync(() => oracle.EvaluateAsync(At(share + 1e-4), actual, default)));
        }

        var found = oracle.Shape.RowValues(await oracle.EvaluateAsync(At(0.114), actual, default))[1];
        var plain = await OracleAsync(form, blocks, usesWorkingSets: false);
        var expected = plain.Shape.RowValues(await plain.EvaluateAsync(At(0.114), actual, default))[1];
        return Math.Abs((found / expected) - 1) < 1e-10
            ? new PassTimes(Median(sum), Median(far), Median(near))
            : throw new InvalidOperationException("The timed pass disagrees with one that stores every value.");
    }

    private static async Task<ModelOracle> OracleAsync(CompositeForm form, LocalBlocks blocks, bool usesWorkingSets)
    {
        var centres = new Centres(form, blocks, usesWorkingSets);
        return new ModelOracle(form, blocks, centres, await ModelShape.OfAsync(form, blocks, centres, default));
    }

    private static double Median(List<double> times) => times.Order().ElementAt(times.Count / 2);

    private static async Task<double> TimeAsync(Func<Task> work)
    {
        var began = Stopwatch.GetTimestamp();
        await work();
        return Stopwatch.GetElapsedTime(began).TotalSeconds;
    }

    private static double SumOf(ScenarioChunks chunks)
    {
        Vector<double> a = default, b = default, c = default, d = default;
        for (var k = 0; k < chunks.Count; k++)
        {
            var vectors = MemoryMarshal.Cast<double, Vector<double>>(chunks[k].Data);
            for (var i = 0; i + 3 < vectors.Length; i += 4)
                (a, b, c, d) = (a + vectors[i], b + vectors[i + 1], c + vectors[i + 2], d + vectors[i + 3]);
        }

        return Vector.Sum(a + b + c + d);
    }
}
