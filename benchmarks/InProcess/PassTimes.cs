using System.Diagnostics;
using System.Numerics;
using System.Runtime.InteropServices;
using CompositeOpt.Core.Oracles;
using CompositeOpt.Evaluation.Blocks;
using CompositeOpt.Evaluation.Oracle;
using CompositeOpt.Evaluation.Splitting;
using CompositeOpt.Modeling.Problems;

namespace CompositeOpt.Benchmarks;

/// <summary>The median seconds of a sum of a model's data, and of whole evaluations: values, tail and cut.</summary>
/// <param name="Sum">A plain SIMD sum of the columns.</param>
/// <param name="Far">An evaluation far from the last, which reads every scenario.</param>
/// <param name="Near">An evaluation close to the last, which reads only those that a screen has let through.</param>
internal sealed record PassTimes(double Sum, double Far, double Near)
{
    private const int Rounds = 15;

    /// <summary>Points lie on the diagonal of the bounds, and take turns at this share of it from either end.</summary>
    private const double Margin = 0.1;

    /// <summary>Each round moves on by this share of the diagonal, so that no point is met twice.</summary>
    private const double Drift = 1e-3;

    /// <summary>The share of the diagonal between a point and the near one: a late step of a solve.</summary>
    private const double NearStep = 1e-4;

    /// <summary>The relative difference that summing a tail in another order can make, with room to spare.</summary>
    private const double Rounding = 1e-10;

    public static async Task<PassTimes> MeasureAsync(Model model, ComputePool pool)
    {
        var form = CompositeForm.Of(model);
        var ranges = BlockLayout.Of(model, null, pool.Threads);
        using var blocks = new LocalBlocks(form, ranges, pool);
        var copies = ranges.Select(range => ScenarioChunks.Load(form, range, long.MaxValue, default)).ToList();
        var oracle = await OracleAsync(form, blocks, usesWorkingSets: true);
        Task SumAsync() => Task.WhenAll(copies.Select(chunks => pool.RunAsync(() => SumOf(chunks))));

        List<double> sum = [], far = [], near = [];
        for (var round = 0; round < Rounds; round++)
        {
            var share = ShareIn(round);
            sum.Add(await TimeAsync(SumAsync));
            far.Add(await TimeAsync(() => ConstraintAtAsync(oracle, share)));
            near.Add(await TimeAsync(() => ConstraintAtAsync(oracle, share + NearStep)));
        }

        var last = ShareIn(Rounds - 1);
        var found = await ConstraintAtAsync(oracle, last);
        var plain = await OracleAsync(form, blocks, usesWorkingSets: false);
        var expected = await ConstraintAtAsync(plain, last);
        return Math.Abs((found / expected) - 1) < Rounding
            ? new PassTimes(Median(sum), Median(far), Median(near))
            : throw new InvalidOperationException("The timed pass disagrees with one that stores every value.");
    }

    private static double ShareIn(int round) => (round % 2 == 0 ? Margin : 1 - Margin) + (Drift * round);

    /// <summary>The value of the model's first constraint, at a share of the diagonal of its bounds.</summary>
    private static async Task<double> ConstraintAtAsync(ModelOracle oracle, double share)
    {
        var region = oracle.Shape.Region;
        double[] point = [.. region.Lower.Zip(region.Upper, (lower, upper) => lower + (share * (upper - lower)))];
        var evaluation = await oracle.EvaluateAsync(point, Approximation.Actual(oracle.Shape), default);
        return oracle.Shape.RowValues(evaluation)[1];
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

    /// <summary>Four sums run side by side, so that memory and not the latency of an addition sets the pace.</summary>
    private static double SumOf(ScenarioChunks chunks)
    {
        Vector<double> a = default, b = default, c = default, d = default;
        for (var k = 0; k < chunks.Count; k++)
        {
            var vectors = MemoryMarshal.Cast<double, Vector<double>>(chunks[k].Data);
            for (var i = 0; i + 3 < vectors.Length; i += 4)
            {
                a += vectors[i];
                b += vectors[i + 1];
                c += vectors[i + 2];
                d += vectors[i + 3];
            }
        }

        return Vector.Sum(a + b + c + d);
    }
}
