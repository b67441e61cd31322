using System.Runtime.ExceptionServices;
using CompositeOpt.Formats.ModelFiles.Yaml;
using CompositeOpt.Formats.Text;

namespace CompositeOpt.Formats.ModelFiles;

/// <summary>Reads model files. Any fault in one, or in its table, is an <see cref="InputException"/>.</summary>
internal static class ModelFile
{
    /// <summary>The most that a model file may hold. Data of that size belongs in a table.</summary>
    private const int MostBytes = 64_000_000;

    /// <summary>Enough for the deepest nesting that the limits allow, whatever the caller's own stack.</summary>
    private const int StackBytes = 256 << 20;

    public static LoadedModel Read(string path, ModelOverrides? overrides = null) =>
        Parse(TextFile.ReadAllText(path, MostBytes), path, overrides);

    /// <param name="text">The YAML.</param>
    /// <param name="fileName">The file that messages name, and from whose folder a table's path starts.</param>
    /// <param name="overrides">Changes to what the text says.</param>
    public static LoadedModel Parse(string text, string fileName, ModelOverrides? overrides = null)
    {
        LoadedModel? loaded = null;
        ExceptionDispatchInfo? failure = null;
        void Load()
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
        }

        var reader = new Thread(Load, StackBytes) { IsBackground = true };
        reader.Start();
        reader.Join();
        failure?.Throw();
        return loaded!;
    }
}
