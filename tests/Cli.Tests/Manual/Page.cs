using System.Text.RegularExpressions;

namespace CompositeOpt.Cli.Tests.Manual;

/// <summary>The pages of the manual, and their fenced blocks.</summary>
internal static partial class Page
{
    /// <summary>The pages that have a block in a language.</summary>
    public static TheoryData<string> With(string language) =>
    [
        .. Directory.GetFiles(Path.Combine(Workspace.Repository, "docs"), "*.md")
            .Concat(Directory.GetFiles(Workspace.Repository, "README.md"))
            .Select(path => Path.GetRelativePath(Workspace.Repository, path))
            .Where(page => Blocks(page, language).Any())
            .Order(),
    ];

    public static IEnumerable<string> Blocks(string page, string language) =>
        Fence().Matches(File.ReadAllText(Path.Combine(Workspace.Repository, page)).ReplaceLineEndings("\n"))
            .Where(match => match.Groups[1].Value == language).Select(match => match.Groups[2].Value);

    [GeneratedRegex(@"^ *```(\w*)\n(.*?)^ *```$", RegexOptions.Multiline | RegexOptions.Singleline)]
    private static partial Regex Fence();
}
