using CompositeOpt.Formats.Text;
using CompositeOpt.Modeling.Text;

namespace CompositeOpt.Formats.Smps;

/// <summary>The paths of the three files of an SMPS problem. A plain MPS file has no time or stoch file.</summary>
internal sealed record SmpsFiles(string Core, string? Time, string? Stoch)
{
    private const string Compressed = ".gz";

    /// <summary>The most files that a message lists, which is about a line of them.</summary>
    private const int MostListed = 8;

    /// <summary>A list holds three paths, so a longer file is something else.</summary>
    private const int MostBytesInList = 1 << 16;

    // A file in LP format counts as a program, so that it can be refused by name.
    private static readonly string[] ProgramEndings = [".mps", ".lp"];
    private static readonly string[] CoreEndings = [".cor", ".core", .. ProgramEndings];
    private static readonly string[] TimeEndings = [".tim", ".time"];
    private static readonly string[] StochEndings = [".sto", ".stoch", ".stoc"];
    private static readonly string[] ListEndings = [".smps"];

    public IEnumerable<string> Paths => new[] { Core, Time, Stoch }.OfType<string>();

    /// <summary>Whether a path ends as the name of a core file does, or that of a list of the three files.</summary>
    public static bool IsCore(string path) => Ends(path, CoreEndings) || Ends(path, ListEndings);

    /// <summary>The files that a user means by all three paths, by that of the core alone, or by a list.</summary>
    public static SmpsFiles Find(IReadOnlyList<string> paths) => paths switch
    {
        [var only] when !File.Exists(only) => throw new InputException("there is no such file", new(only)),
        [var list] when Ends(list, ListEndings) => Listed(list),
        [var program] when IsPlain(paths) => new(program, null, null),
        [var core] => Beside(core),
        [var core, var time, var stoch] => new SmpsFiles(core, time, stoch),
        _ => throw new InputException(
            $"an SMPS problem is a core file alone, or core, time and stoch files, but {paths.Count} were given"),
    };

    /// <summary>Whether the paths are those of a program alone. Whoever calls a file a core has more in mind.</summary>
    public static bool IsPlain(IReadOnlyList<string> paths) =>
        paths is [var only] && Ends(only, ProgramEndings) && File.Exists(only)
        && Sibling(only, [.. TimeEndings, .. StochEndings]) is null;

    private static SmpsFiles Beside(string core) => new(
        core,
        Sibling(core, TimeEndings) ?? throw Missing(core, "time", TimeEndings),
        Sibling(core, StochEndings) ?? throw Missing(core, "stoch", StochEndings));

    private static string? Sibling(string core, string[] endings)
    {
        var stem = Stem(core);
        var found = InFolderOf(core, endings);
        var named = found.Find(name => Stem(name) == stem)
            ?? found.Find(name => Stem(name).Equals(stem, StringComparison.OrdinalIgnoreCase));
        return named is null ? null : Path.Combine(Folder(core), named);
    }

    private static InputException Missing(string core, string kind, string[] endings)
    {
        var found = InFolderOf(core, endings);
        var others = found.Count == 0 ? "" : $" (the folder has {string.Join(", ", found.Take(MostListed))})";
        var cause = $"no {kind} file {Stem(core)}{endings[0]} lies beside this core file{others}";
        return new InputException($"{cause}; name all three files: CORE TIME STOCH", new(core));
    }

    private static List<string> InFolderOf(string core, string[] endings)
    {
        var paths = Directory.EnumerateFiles(Folder(core) is "" ? "." : Folder(core));
        var names = paths.Where(path => Ends(path, endings)).Select(path => Path.GetFileName(path));
        return [.. names.Order(StringComparer.Ordinal)];
    }

    /// <summary>The files of a list, in the order core, time and stoch unless their endings show another.</summary>
    private static SmpsFiles Listed(string list)
    {
        var lines = TextFile.WithLineFeeds(TextFile.ReadAllText(list, MostBytesInList)).Split('\n');
        var entries = lines.Select((text, i) => (Name: text.Trim(), Line: i + 1))
            .Where(entry => entry.Name is not ("" or ['*' or '#', ..]))
            .ToList();
        if (entries is [var (names, line)])
            entries = [.. CardDeck.Words(names).Select(name => (name, line))];
        if (entries.Count != 3)
        {
            var cause = $"a list has a line each for the core, time and stoch files, but this has {entries.Count}";
            throw new InputException(cause, new(list));
        }

        var paths = entries.ConvertAll(entry => Resolve(entry.Name.Trim('"'), new SourceLocation(list, entry.Line)));
        var time = paths.Find(path => Ends(path, TimeEndings));
        var stoch = paths.Find(path => Ends(path, StochEndings));
        var others = paths.FindAll(path => path != time && path != stoch);
        var endingsTell = time is not null && stoch is not null && others.Count == 1;
        return endingsTell ? new(others[0], time, stoch) : new(paths[0], paths[1], paths[2]);
    }

    // A path that was written on Windows works elsewhere too.
    private static string Resolve(string name, SourceLocation place)
    {
        const string Hint = "a path starts at this list's folder";
        string[] spellings = [name, name.Replace('\\', '/')];
        return spellings.Select(spelling => Path.Combine(Folder(place.File), spelling)).FirstOrDefault(File.Exists)
            ?? throw new InputException($"there is no file {Spelling.Quote(name)}; {Hint}", place);
    }

    private static string Folder(string path) => Path.GetDirectoryName(path) ?? "";

    private static string Uncompressed(string path) =>
        path.EndsWith(Compressed, StringComparison.OrdinalIgnoreCase) ? path[..^Compressed.Length] : path;

    private static string Stem(string path) => Path.GetFileNameWithoutExtension(Uncompressed(path));

    private static bool Ends(string path, string[] endings) =>
        endings.Contains(Path.GetExtension(Uncompressed(path)), StringComparer.OrdinalIgnoreCase);
}
