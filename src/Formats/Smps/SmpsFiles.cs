namespace CompositeOpt.Formats.Smps;

/// <summary>The paths of the three files of an SMPS problem.</summary>
internal sealed record SmpsFiles(string Core, string Time, string Stoch)
{
    private const string Compressed = ".gz";

    /// <summary>The most files that a message lists, which is about a line of them.</summary>
    private const int MostListed = 8;

    private static readonly string[] CoreEndings = [".cor", ".core", ".mps"];
    private static readonly string[] TimeEndings = [".tim", ".time"];
    private static readonly string[] StochEndings = [".sto", ".stoch", ".stoc"];

    /// <summary>Whether a path ends as the name of a core file does.</summary>
    public static bool IsCore(string path) => Ends(path, CoreEndings);

    /// <summary>The files that a user means by all three paths, or by that of the core alone.</summary>
    public static SmpsFiles Find(IReadOnlyList<string> paths) => paths switch
    {
        [var core] when !File.Exists(core) => throw new InputException("there is no such file", new(core)),
        [var core] => new(core, Sibling(core, "time", TimeEndings), Sibling(core, "stoch", StochEndings)),
        [var core, var time, var stoch] => new SmpsFiles(core, time, stoch),
        _ => throw new InputException(
            $"an SMPS problem is a core file alone, or core, time and stoch files, but {paths.Count} were given"),
    };

    private static string Sibling(string core, string kind, string[] endings)
    {
        var stem = Stem(core);
        var folder = Path.GetDirectoryName(core) ?? "";
        var found = Directory.EnumerateFiles(folder.Length == 0 ? "." : folder)
            .Where(path => Ends(path, endings))
            .Select(path => Path.GetFileName(path))
            .Order(StringComparer.Ordinal)
            .ToList();
        var named = found.Find(name => Stem(name) == stem)
            ?? found.Find(name => Stem(name).Equals(stem, StringComparison.OrdinalIgnoreCase));
        if (named is not null)
            return Path.Combine(folder, named);

        var others = found.Count == 0 ? "" : $" (the folder has {string.Join(", ", found.Take(MostListed))})";
        var cause = $"no {kind} file {stem}{endings[0]} lies beside this core file{others}";
        throw new InputException($"{cause}; name all three files: CORE TIME STOCH", new(core));
    }

    private static string Uncompressed(string path) =>
        path.EndsWith(Compressed, StringComparison.OrdinalIgnoreCase) ? path[..^Compressed.Length] : path;

    private static string Stem(string path) => Path.GetFileNameWithoutExtension(Uncompressed(path));

    private static bool Ends(string path, string[] endings) =>
        endings.Contains(Path.GetExtension(Uncompressed(path)), StringComparer.OrdinalIgnoreCase);
}
