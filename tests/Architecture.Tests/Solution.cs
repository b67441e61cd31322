using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;

namespace CompositeOpt.Architecture.Tests;

/// <summary>The projects of a checkout, each compiled in memory when it is first needed.</summary>
internal sealed class Solution
{
    private static readonly string[] ProjectFolders = ["src", "tests", "benchmarks", "examples"];

    private static readonly string[] ImplicitUsings =
    [
        "System", "System.Collections.Generic", "System.IO", "System.Linq", "System.Net.Http", "System.Threading",
        "System.Threading.Tasks",
    ];

    private readonly Dictionary<Project, CSharpCompilation> compilations = [];
    private readonly Dictionary<Project, List<Use>> uses = [];
    private readonly Dictionary<string, MetadataReference> assemblies = [];

    public Solution(string root)
    {
        Root = root;
        var files = ProjectFolders.SelectMany(folder => Files(folder, "*.csproj"));
        Projects = [.. files.Select(file => new Project(root, file))];
    }

    public string Root { get; }

    public IReadOnlyList<Project> Projects { get; }

    public IEnumerable<Project> Product =>
        Projects.Where(project => Relative(project.Folder).StartsWith("src/", StringComparison.Ordinal));

    /// <summary>The solution in which a folder lies.</summary>
    public static Solution Around(string folder) => File.Exists(Path.Combine(folder, "CompositeOpt.sln"))
        ? new Solution(folder)
        : Around(Path.GetDirectoryName(folder) ?? throw new FileNotFoundException("No solution was found."));

    public static CSharpCompilation Compile(
        string assembly, IEnumerable<SyntaxTree> sources, IEnumerable<MetadataReference> references) =>
        CSharpCompilation.Create(assembly, sources, references, new(OutputKind.DynamicallyLinkedLibrary));

    public IEnumerable<string> Files(string folder, string pattern) =>
        Project.FilesUnder(Path.Combine(Root, folder), pattern);

    public string Relative(string path) => Path.GetRelativePath(Root, path).Replace('\\', '/');

    public List<Use> UsesBy(Project project)
    {
        if (!uses.ContainsKey(project))
            uses.Add(project, UseFinder.In(CompilationOf(project)));
        return uses[project];
    }

    /// <summary>The source that the build writes for a project.</summary>
    private static SyntaxTree Generated(Project project, bool hasOrleans)
    {
        const string Attribute = "System.Runtime.CompilerServices.InternalsVisibleTo";
        string[] ofOrleans = hasOrleans ? ["Orleans", "Orleans.Hosting", "Orleans.Runtime"] : [];
        var usings = ImplicitUsings.Concat(ofOrleans).Concat(project.GlobalUsings).Select(n => $"global using {n};");
        var friends = project.Friends.Select(name => $"[assembly: {Attribute}(\"{name}\")]");
        return CSharpSyntaxTree.ParseText(string.Join('\n', usings.Concat(friends)));
    }

    private static IEnumerable<string> FrameworkAssemblies() =>
        Directory.GetFiles(Path.GetDirectoryName(typeof(object).Assembly.Location)!, "*.dll")
            .Where(path => Path.GetFileName(path).Split('.') is ["System" or "netstandard" or "mscorlib", ..] parts
                && !parts.Contains("Native"));

    private CSharpCompilation CompilationOf(Project project)
    {
        if (compilations.TryGetValue(project, out var known))
            return known;

        var files = FrameworkAssemblies().Concat(project.PackageAssemblies()).DistinctBy(Path.GetFileName).ToList();
        var hasOrleans = files.Exists(path => Path.GetFileName(path) == "Orleans.Core.dll");
        var sources = project.Sources.Select(Parse).Append(Generated(project, hasOrleans));
        var projects = ReferencedBy(project).Distinct().Select(other => CompilationOf(other).ToMetadataReference());
        var compilation = Compile(project.AssemblyName, sources, [.. files.Select(Assembly), .. projects]);
        compilations.Add(project, compilation);
        return compilation;
    }

    private SyntaxTree Parse(string path) => CSharpSyntaxTree.ParseText(File.ReadAllText(path), path: Relative(path));

    private IEnumerable<Project> ReferencedBy(Project project) => project.ProjectReferences
        .Select(path => Projects.Single(other => other.FilePath == path))
        .SelectMany(other => ReferencedBy(other).Append(other));

    private MetadataReference Assembly(string path)
    {
        if (!assemblies.ContainsKey(path))
            assemblies.Add(path, MetadataReference.CreateFromFile(path));
        return assemblies[path];
    }
}
