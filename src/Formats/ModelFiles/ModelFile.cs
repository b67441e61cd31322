using System.Runtime.ExceptionServices;
using CompositeOpt.Formats.ModelFiles.Yaml;
using CompositeOpt.Formats.Settings;
using CompositeOpt.Formats.Text;
using CompositeOpt.Modeling.Problems;

namespace CompositeOpt.Formats.ModelFiles;

/// <summary>What a model file holds.</summary>
internal sealed record LoadedModel(Model Model, IReadOnlyList<ModelOption> Options);

/// <summary>Changes to a model file that are made as it is read.</summary>
internal sealed record ModelOverrides
{
    /// <summary>Replaces the number of sampled scenarios.</summary>
    public long? Samples { get; init; }

    /// <summary>Replaces the seed.</summary>
    public ulong? Seed { get; init; }

    /// <summary>A table that replaces the model's table or sample. A relative path starts at the working folder.</summary>
    public string? DataFile { get; init; }

    /// <summary>Replaces the option <c>cut_sets</c>.</summary>
    public string? CutSets { get; init; }

    /// <summary>Replaces parameters that are single numbers.</summary>
    public IReadOnlyDictionary<string, double> Parameters { get; init; } = new Dictionary<string, double>();
}

/// <summary>Reads model files. Any fault in one, or in its table, is an <see cref="InputException"/>.</summary>
internal static class ModelFile
{
    // Enough for the deepest nesting that the limits allow, whatever the caller's own stack.
    private const int StackBytes = 256 << 20;

    public static LoadedModel Read(string path, ModelOverrides? overrides = null) =>
        Parse(TextFile.ReadAllText(path, Limits.FileBytes), path, overrides);

    /// <param name="text">The YAML.</param>
    /// <param name="fileName">The file that messages name, and from whose folder a table's path starts.</param>
    /// <param name="overrides">Changes to what the text says.</param>
    public static LoadedModel Parse(string text, string fileName, ModelOverrides? overrides = null)
    {
        LoadedModel? loaded = null;
        ExceptionDispatchInfo? failure = null;
        var reader = new Thread(() =>
        {
            try
            {
                var asWritten = new ModelReader(YamlReader.Read(text, fileName), overrides ?? new()).Read();
                loaded = CutSets.Apply(asWritten, overrides?.CutSets);
            }
            catch (Exception e)
            {
                failure = ExceptionDispatchInfo.Capture(e);
            }
        }, StackBytes)
        { IsBackground = true };
        reader.Start();
        reader.Join();
        failure?.Throw();
        return loaded!;
    }
}
