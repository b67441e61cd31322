using System.Text.Json.Nodes;
using System.Xml.Linq;

namespace CompositeOpt.Architecture.Tests;

/// <summary>What the compiler is told about a project, as its files say. Their conditions are not evaluated.</summary>
internal sealed class Project
{
    private readonly List<XElement> elements;

    /// <param name="root">The folder of the solution.</param>
    /// <param name="file">The full path of the project file.</param>
    public Project(string root, string file)
    {
        FilePath = file;
        Folder = Path.GetDirectoryName(file)!;
        elements = [.. SettingsFiles(root).SelectMany(path => XDocument.Load(path).Descendants())];
    }

    public string FilePath { get; }

    public string Folder { get; }

    public string AssemblyName =>
        Elements("AssemblyName").LastOrDefault()?.Value ?? Path.GetFileNameWithoutExtension(FilePath);

    /// <summary>The assemblies that may use its internals.</summary>
    public IEnumerable<string> Friends => Items("InternalsVisibleTo");

    public IEnumerable<string> GlobalUsings => Items("Using");

    public IEnumerable<string> ProjectReferences => Items("ProjectReference").Select(FullPath);

    public IEnumerable<string> Sources => FilesUnder(Folder, "*.cs").Concat(Items("Compile").Select(FullPath));

    /// <summary>The files of a kind in a folder and below it, apart from what a build or a tool has left.</summary>
    public static IEnumerable<string> FilesUnder(string folder, string pattern)
    {
        var subfolders = Directory.GetDirectories(folder)
            .Where(path => Path.GetFileName(path) is not ("bin" or "obj" or ['.', ..]));
        var below = subfolders.SelectMany(path => FilesUnder(path, pattern));
        return Directory.GetFiles(folder, pattern).Concat(below).Order(StringComparer.Ordinal);
    }

    /// <summary>The assemblies of its packages, direct and indirect, as the last restore found them.</summary>
    public IEnumerable<string> PackageAssemblies()
    {
        var path = Path.Combine(Folder, "obj", "project.assets.json");
        if (!File.Exists(path))
            throw new InvalidOperationException($"{FilePath} is not restored. Run 'dotnet restore' on the solution.");

        var assets = JsonNode.Parse(File.ReadAllText(path))!;
        var caches = assets["packageFolders"]!.AsObject().Select(cache => cache.Key).ToList();
        return from package in assets["targets"]!.AsObject().First().Value!.AsObject()
               where (string?)package.Value!["type"] == "package"
               let home = (string)assets["libraries"]![package.Key]!["path"]!
               from file in package.Value!["compile"]?.AsObject() ?? []
               where file.Key.EndsWith(".dll", StringComparison.Ordinal)
               select caches.Select(cache => Path.Combine(cache, home, file.Key)).First(File.Exists);
    }

    private IEnumerable<string> SettingsFiles(string root)
    {
        List<string> files = [FilePath];
        for (var folder = Folder; folder.Length >= root.Length; folder = Path.GetDirectoryName(folder)!)
            files.Insert(0, Path.Combine(folder, "Directory.Build.props"));
        return files.Where(File.Exists);
    }

    private IEnumerable<XElement> Elements(string name) => elements.Where(element => element.Name == name);

    private IEnumerable<string> Items(string kind) =>
        Elements(kind).SelectMany(item => item.Attribute("Include")?.Value.Split(';') ?? []);

    private string FullPath(string path) => Path.GetFullPath(path.Replace('\\', '/'), Folder);
}
