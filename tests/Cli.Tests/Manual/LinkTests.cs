using System.Text.RegularExpressions;

namespace CompositeOpt.Cli.Tests.Manual;

public partial class LinkTests
{
    public static TheoryData<string> Pages => [.. Page.All];

    [Theory]
    [MemberData(nameof(Pages))]
    public void Every_link_leads_to_a_file_and_a_heading_that_exist(string page)
    {
        foreach (Match link in LocalLink().Matches(Page.Prose(page)))
        {
            var file = link.Groups["file"].Value;
            var target = file == "" ? page : Path.Combine(Path.GetDirectoryName(page)!, file);
            Assert.True(Path.Exists(Path.Combine(Workspace.Repository, target)), $"{link.Value} leads nowhere");
            if (link.Groups["anchor"].Success)
                Assert.Contains(link.Groups["anchor"].Value, Anchors(target));
        }
    }

    private static IEnumerable<string> Anchors(string page) =>
        Heading().Matches(Page.Prose(page)).Select(heading => AnchorOf(heading.Groups[1].Value));

    private static string AnchorOf(string heading) =>
        Punctuation().Replace(heading, "").Replace(' ', '-').ToLowerInvariant();

    [GeneratedRegex(@"\]\((?<file>[\w./-]*)(#(?<anchor>[\w-]+))?\)")]
    private static partial Regex LocalLink();

    [GeneratedRegex("^#+ (.+)$", RegexOptions.Multiline)]
    private static partial Regex Heading();

    [GeneratedRegex(@"[^\w -]")]
    private static partial Regex Punctuation();
}
