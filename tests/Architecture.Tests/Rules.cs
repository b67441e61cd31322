namespace CompositeOpt.Architecture.Tests;

/// <summary>The rules of the layout. Each gives a message for every breach.</summary>
internal static class Rules
{
    public const int MostColumns = 120;

    /// <summary>How many uses a message lists for one pair of folders, which is enough to show their kind.</summary>
    private const int MostExamples = 6;

    /// <summary>Each set of folders that all use one another, directly or not, with the uses that tie them.</summary>
    public static IEnumerable<string> Circles(IEnumerable<Use> uses)
    {
        var links = uses.Where(use => use.User.Folder != use.Owner.Folder)
            .ToLookup(use => (From: use.User.Folder, To: use.Owner.Folder));
        var next = links.ToLookup(link => link.Key.From, link => link.Key.To);
        var reach = next.ToDictionary(folder => folder.Key, folder => Reachable(folder.Key, next));
        bool Reaches(string from, string to) => reach.TryGetValue(from, out var found) && found.Contains(to);
        string CircleOf(string folder) =>
            string.Join(", ", reach[folder].Where(other => Reaches(other, folder)).Order(StringComparer.Ordinal));

        // The thinnest link comes first, since it is the likeliest to be the one that points the wrong way.
        return links.Where(link => Reaches(link.Key.To, link.Key.From)).OrderBy(link => link.Count())
            .GroupBy(link => CircleOf(link.Key.From), link => $"\n  {link.Key.From} → {link.Key.To}{Examples(link)}")
            .Select(circle => $"These folders form a circle: {circle.Key}{string.Concat(circle)}");
    }

    /// <summary>Where the uses between projects differ from the picture's arrows.</summary>
    public static IEnumerable<string> Arrows(IEnumerable<string> rooms, IEnumerable<Use> uses, Picture picture)
    {
        var links = uses.Where(use => use.User.Room != use.Owner.Room)
            .ToLookup(use => (From: use.User.Room, To: use.Owner.Room));
        var drawn = picture.Arrows.SelectMany(room => room.Value.Select(used => (From: room.Key, To: used))).ToList();
        var undrawn = links.Where(link => !drawn.Contains(link.Key));
        var unused = drawn.Where(arrow => !links.Contains(arrow));
        return
        [
            .. rooms.Except(picture.Arrows.Keys).Select(room => $"The picture lacks the project {room}."),
            .. picture.Arrows.Keys.Except(rooms).Select(room => $"The picture has {room}, which is no project."),
            .. undrawn.Select(link => $"The picture has no arrow {link.Key.From} → {link.Key.To}:{Examples(link)}"),
            .. unused.Select(arrow => $"The picture says that {arrow.From} uses {arrow.To}, but it does not."),
        ];
    }

    /// <summary>Where the folders of a room depart from their ranks.</summary>
    public static IEnumerable<string> Order(string room, IEnumerable<Use> uses, Dictionary<string, int> ranks)
    {
        var inner = uses.Where(use => use.User.Room == room && use.Owner.Room == room).ToList();
        var parts = inner.SelectMany(use => new[] { use.User.Part, use.Owner.Part }).ToHashSet();
        bool IsAllowed(string from, string to) =>
            from == to || !ranks.TryGetValue(from, out var rank) || ranks.GetValueOrDefault(to, -1) < rank;
        var upward = inner.Where(use => !IsAllowed(use.User.Part, use.Owner.Part))
            .GroupBy(use => $"{room}/{use.User.Part} may not use {room}/{use.Owner.Part}:");
        return
        [
            .. parts.Except(ranks.Keys).Select(part => $"The picture lacks the folder {room}/{part}."),
            .. ranks.Keys.Except(parts).Select(part => $"The picture has {room}/{part}, which is no folder."),
            .. upward.Select(link => link.Key + Examples(link)),
        ];
    }

    /// <summary>The friends of an assembly that use none of its internals.</summary>
    public static IEnumerable<string> IdleFriends(string assembly, IEnumerable<string> friends, IEnumerable<Use> uses)
    {
        var ofInternals = uses.Where(use => use.IsInternal && use.Owner.Assembly == assembly);
        var users = ofInternals.Select(use => use.User.Assembly).Where(user => user != assembly);
        return friends.Except(users)
            .Select(friend => $"{assembly} opens its internals to {friend}, which uses none.");
    }

    public static IEnumerable<string> LongLines(string path, IEnumerable<string> lines) =>
        from line in lines.Index()
        let columns = line.Item.EnumerateRunes().Count()
        where columns > MostColumns
        select $"{path}:{line.Index + 1} has {columns} columns.";

    private static HashSet<string> Reachable(string start, ILookup<string, string> next)
    {
        HashSet<string> found = [];
        var pending = new Stack<string>([start]);
        while (pending.TryPop(out var folder))
        {
            foreach (var other in next[folder].Except(found).ToList())
            {
                found.Add(other);
                pending.Push(other);
            }
        }

        return found;
    }

    private static string Examples(IEnumerable<Use> uses)
    {
        var all = uses.Select(use => $"\n    {use}").Distinct().ToList();
        var rest = all.Count > MostExamples ? $"\n    and {all.Count - MostExamples} more" : "";
        return string.Concat(all.Take(MostExamples)) + rest;
    }
}
