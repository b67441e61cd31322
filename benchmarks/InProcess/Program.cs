using System.Globalization;
using System.Text.Json;
using CompositeOpt.Benchmarks;
using CompositeOpt.Evaluation.Blocks;
using CompositeOpt.Formats.ModelFiles;

using var pool = new ComputePool(Environment.ProcessorCount);
object figures = args switch
{
    ["passes", var path, var samples] => await PassTimes.MeasureAsync(
        ModelFile.Read(path, new ModelOverrides { Samples = long.Parse(samples, CultureInfo.InvariantCulture) }).Model, pool),
    ["choices", var path] => await Choices.MeasureAsync(path, pool),
    _ => throw new ArgumentException("Usage: passes MODEL SAMPLES, or choices MODEL"),
};
Console.WriteLine(JsonSerializer.Serialize(figures, JsonSerializerOptions.Web));
