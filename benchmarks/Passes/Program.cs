// Times whole evaluations of a model (values, tail, cut) beside a sum of its data. Usage: MODEL SAMPLES. Prints median seconds.
using System.Diagnostics;
using System.Globalization;
using System.Numerics;
using System.Runtime.InteropServices;
using System.Text.Json;
using CompositeOpt.Core.Oracles;
using CompositeOpt.Modeling.Blocks;
using CompositeOpt.Modeling.Reading;
using CompositeOpt.Modeling.Solving;
using CompositeOpt.Modeling.Splitting;

const int Rounds = 15;
var model = ModelFile.Read(args[0], new ModelOverrides { Samples = long.Parse(args[1], CultureInfo.InvariantCulture) }).Model;
var (form, ranges) = (CompositeForm.Of(model), BlockLayout.Of(model, null, Environment.ProcessorCount));
using var pool = new ComputePool(Environment.ProcessorCount);
using var blocks = new LocalBlocks(form, ranges, pool);
var copies = ranges.Select(range => ScenarioChunks.Load(form, range, long.MaxValue, default)).ToList();
var (oracle, plain) = (await OracleAsync(usesWorkingSets: true), await OracleAsync(usesWorkingSets: false));
var (shape, actual) = (oracle.Shape, Approximation.Actual(oracle.Shape));

List<double> sum = [], far = [], near = [];
for (var round = 0; round < Rounds; round++)
{
    // Points that jump between two ends of the bounds never share a screen; the second of each pair does.
    double[] At(double share) => [.. shape.Region.Lower.Zip(shape.Region.Upper, (lower, upper) => lower + (share * (upper - lower)))];
    var share = (round % 2 == 0 ? 0.1 : 0.9) + (1e-3 * round);
    sum.Add(await TimeAsync(() => Task.WhenAll(copies.Select(chunks => pool.RunAsync(() => Sum(chunks))))));
    far.Add(await TimeAsync(() => oracle.EvaluateAsync(At(share), actual, default)));
    near.Add(await TimeAsync(() => oracle.EvaluateAsync(At(share + 1e-4), actual, default)));
    if (round == Rounds - 1)
    {
        var (found, expected) = (await oracle.EvaluateAsync(At(share), actual, default), await plain.EvaluateAsync(At(share), actual, default));
        if (!(Math.Abs((shape.RowValues(found)[1] / shape.RowValues(expected)[1]) - 1) < 1e-10))
            throw new InvalidOperationException("The timed pass disagrees with one that stores every value.");
    }
}

Console.WriteLine(JsonSerializer.Serialize(new { sum = Median(sum), far = Median(far), near = Median(near) }));

async Task<ModelOracle> OracleAsync(bool usesWorkingSets)
{
    var centres = new Centres(form, blocks, usesWorkingSets);
    return new ModelOracle(form, blocks, centres, await ModelShape.OfAsync(form, blocks, centres, default));
}

static double Median(List<double> times) => times.Order().ElementAt(times.Count / 2);

static async Task<double> TimeAsync(Func<Task> work)
{
    var began = Stopwatch.GetTimestamp();
    await work();
    return Stopwatch.GetElapsedTime(began).TotalSeconds;
}

static double Sum(ScenarioChunks chunks)
{
    Vector<double> a = default, b = default, c = default, d = default;
    for (var k = 0; k < chunks.Count; k++)
    {
        var vectors = MemoryMarshal.Cast<double, Vector<double>>(chunks[k].Data.AsSpan());
        for (var i = 0; i + 3 < vectors.Length; i += 4)
            (a, b, c, d) = (a + vectors[i], b + vectors[i + 1], c + vectors[i + 2], d + vectors[i + 3]);
    }

    return Vector.Sum(a + b + c + d);
}
