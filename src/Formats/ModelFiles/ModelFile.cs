using CompositeOpt.Formats.ModelFiles.Yaml;
using CompositeOpt.Formats.Text;
using CompositeOpt.Modeling.Problems;

namespace CompositeOpt.Formats.ModelFiles;

/// <summary>
/// Reads model files. Any fault in one, or in its table, is an <see cref="InputException"/>. Cancellation is an
/// <see cref="OperationCanceledException"/>, which comes at once.
/// </summary>
internal static class ModelFile
{
    /// <summary>The most that a model file may hold. Data of that size belongs in a table.</summary>
    private const int MostBytes = 64_000_000;

    public static LoadedModel Read(
        string path, ModelOverrides? overrides = null, CancellationToken cancellation = default)
    {
        string Text() => TextFile.ReadAllText(path, MostBytes, cancellation);
        return ReaderThread.Run(() => Load(Text(), path, overrides ?? new(), cancellation), cancellation);
    }

    /// <param name="text">The YAML.</param>
    /// <param name="fileName">The file that messages name, and from whose folder a table's path starts.</param>
    /// <param name="overrides">Changes to what the text says.</param>
    /// <param name="cancellation">Stops the reading.</param>
    public static LoadedModel Parse(
        string text, string fileName, ModelOverrides? overrides = null, CancellationToken cancellation = default) =>
        ReaderThread.Run(() => Load(text, fileName, overrides ?? new(), cancellation), cancellation);

    private static LoadedModel Load(string text, string file, ModelOverrides overrides, CancellationToken cancellation)
    {
        var document = YamlReader.Read(text, file, cancellation);
        var reader = new ModelReader(document, overrides, cancellation);
        var asWritten = reader.Read();
        cancellation.ThrowIfCancellationRequested();
        var loaded = CutSets.Apply(asWritten, overrides.CutSets);
        return reader.HasShortForms
            ? loaded with { Model = loaded.Model with { WrittenOut = ReadingAgain(text, file, overrides) } }
            : loaded;
    }

    private static Func<Model> ReadingAgain(string text, string file, ModelOverrides overrides) =>
        () => Parse(text, file, overrides with { WritesOut = true }).Model;
}
