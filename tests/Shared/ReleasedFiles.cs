using System.Text.Json;

namespace CompositeOpt.Tests;

/// <summary>
/// What version 0.1 wrote for one small model of each kind. These files must open for ever, so add the files of a new
/// release beside them, and never replace them.
/// </summary>
/// <remarks>
/// A folder holds the model and its <c>result.json</c>. <c>checkpoint-K.bin</c> was saved after K inner iterations, and
/// <c>job.json</c> has the keys that a silo had in Redis in the middle of the job, with their fields in base 64.
/// <c>examples</c> has the release's examples and templates, each with its result.
/// </remarks>
internal static class ReleasedFiles
{
    public static readonly string Checkout = Repository(new DirectoryInfo(AppContext.BaseDirectory));

    private static readonly string Root = Path.Combine(Checkout, "tests", "Shared", "Releases", "0.1");

    /// <summary>The files whose names match a pattern, each with the kind of model that it belongs to.</summary>
    public static IEnumerable<(string Kind, string File)> Named(string pattern) =>
        Directory.GetFiles(Root, pattern, SearchOption.AllDirectories)
            .Order(StringComparer.Ordinal)
            .Select(path => (Path.GetFileName(Path.GetDirectoryName(path)!), Path.GetFileName(path)));

    public static string PathOf(string kind, string file) => Path.Combine(Root, kind, file);

    /// <summary>A checkpoint of version 2, saved after one iteration on the model of a kind.</summary>
    public static string SecondVersionOf(string kind) => Path.Combine(Root, "..", "version-2", $"{kind}.bin");

    public static string ModelOf(string kind) => PathOf(kind, kind == "smps" ? "model.cor" : "model.yaml");

    /// <summary>Checks an objective against the release's. Each may be off by the default tolerance.</summary>
    public static void AssertOptimum(string kind, double objective)
    {
        using var result = JsonDocument.Parse(File.ReadAllBytes(PathOf(kind, "result.json")));
        var released = result.RootElement.GetProperty("objective").GetDouble();
        Assert.Equal(released, objective, 2e-6 * Math.Abs(released));
    }

    private static string Repository(DirectoryInfo at) =>
        File.Exists(Path.Combine(at.FullName, "CompositeOpt.sln")) ? at.FullName : Repository(at.Parent!);
}
