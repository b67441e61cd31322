using System.Globalization;
using System.Text.Json;
using CompositeOpt.Benchmarks;
using CompositeOpt.Evaluation.Blocks;
using CompositeOpt.Formats.ModelFiles;
using CompositeOpt.Modeling.Problems;

using var pool = new ComputePool(Environment.ProcessorCount);
object figures = args switch
{
    ["passes", var path, var samples] => await PassTimes.MeasureAsync(Sampled(path, samples), pool),
    ["choices", var path] => await Choices.MeasureAsync(path, pool),
    ["devices", _, ..] => await Ablation.MeasureAsync(args[1..]),
    ["rare", var path, var samples, var seeds, var slopes] =>
        await RareCalls.MeasureAsync(path, Whole(samples), Whole(seeds), slopes == "derivatives", pool),
    _ => throw new ArgumentException(
        "Usage: passes MODEL SAMPLES, choices MODEL, devices MODEL..., or rare MODEL SAMPLES SEEDS SLOPES"),
};
Console.WriteLine(JsonSerializer.Serialize(figures, JsonSerializerOptions.Web));

static int Whole(string number) => int.Parse(number, CultureInfo.InvariantCulture);

static Model Sampled(string path, string samples)
{
    var overrides = new ModelOverrides { Samples = long.Parse(samples, CultureInfo.InvariantCulture) };
    return ModelFile.Read(path, overrides).Model;
}
