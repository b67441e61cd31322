using System.Text.RegularExpressions;

namespace CompositeOpt.Architecture.Tests;

/// <summary>
/// The picture of the rooms. A line "A ──► B, C" says that project A uses exactly B and C. A line "└ P ← Q, R ← S"
/// below it ranks the folders of A: each may use only those before an arrow to its left.
/// </summary>
internal sealed partial class Picture
{
    private const string NoRoom = "nothing";

    /// <param name="page">Markdown, in which the picture is the first block of code under "The rooms".</param>
    public Picture(string page)
    {
        var block = page.Split("## The rooms")[1].Split("```")[1];
        var room = "";
        foreach (var line in block.Split('\n').Skip(1).Where(line => line.Trim().Length > 0))
        {
            if (line.Split('►') is [var user, var used])
            {
                room = Names(user).Single();
                Arrows.Add(room, [.. Names(used).Where(name => name != NoRoom)]);
                continue;
            }

            var ranks = line.Split('←').SelectMany((names, rank) => Names(names).Select(name => (name, rank)));
            Ranks.Add(room, ranks.ToDictionary());
        }
    }

    /// <summary>For each room, those that it uses.</summary>
    public Dictionary<string, string[]> Arrows { get; } = [];

    /// <summary>For each room whose folders are drawn, the rank of each, from 0 for the lowest.</summary>
    public Dictionary<string, Dictionary<string, int>> Ranks { get; } = [];

    private static IEnumerable<string> Names(string text) => Name().Matches(text).Select(match => match.Value);

    [GeneratedRegex(@"\w+")]
    private static partial Regex Name();
}
