using System.Text.RegularExpressions;

namespace CompositeOpt.Cli.Tests.Manual;

/// <summary>The pages of the manual, by their paths from the root of the checkout, and their fenced blocks.</summary>
internal static partial class Page
{
    public static IEnumerable<string> All
    {
        get
        {
            var docs = Directory.GetFiles(Path.Combine(Workspace.Repository, "docs"), "*.md");
            return docs.Select(path => Path.GetRelativePath(Workspace.Repository, path)).Append("README.md").Order();
        }
    }

    /// <summary>The pages that have a block in a language.</summary>
    public static TheoryData<string> With(string language) => [.. All.Where(page => Blocks(page, language).Any())];

    public static IEnumerable<(string Language, string Text)> Blocks(string page) =>
        Fence().Matches(TextOf(page)).Select(match => (match.Groups[1].Value, match.Groups[2].Value));

    public static IEnumerable<string> Blocks(string page, string language) =>
        Blocks(page).Where(block => block.Language == language).Select(block => block.Text);

    /// <summary>A page without its fenced blocks.</summary>
    public static string Prose(string page) => Fence().Replace(TextOf(page), "");

    private static string TextOf(string page) =>
        File.ReadAllText(Path.Combine(Workspace.Repository, page)).ReplaceLineEndings("\n");

    [GeneratedRegex(@"^ *```(\w*)\n(.*?)^ *```$", RegexOptions.Multiline | RegexOptions.Singleline)]
    private static partial Regex Fence();
}
