namespace CompositeOpt.Formats.Storage;

/// <summary>Finds the file that a path leads to. The framework follows a link only in a path's last name.</summary>
internal static class RealPath
{
    /// <summary>As many as Linux follows.</summary>
    private const int MostLinks = 40;

    private static readonly char[] Separators = [Path.DirectorySeparatorChar, Path.AltDirectorySeparatorChar];

    /// <summary>The full path without symbolic links, except among the devices. The file need not exist.</summary>
    public static string Of(string path)
    {
        var links = 0;
        return Walk("", Path.GetFullPath(path));

        string Walk(string start, string route)
        {
            var root = Path.GetPathRoot(route)!;
            var place = root.Length > 0 ? root : start;
            foreach (var name in route[root.Length..].Split(Separators, StringSplitOptions.RemoveEmptyEntries))
            {
                var next = Path.GetFullPath(name, place);
                var target = IsDevice(next) ? null : new FileInfo(next).LinkTarget;
                if (target is not null)
                    links++;
                if (links > MostLinks)
                    throw new InputException("the symbolic links on this path go round in a circle", new(path));
                place = target is null ? next : Walk(place, target);
            }

            return place;
        }
    }

    /// <summary>Whether a real path names a device, such as /dev/null or /dev/stdout.</summary>
    public static bool IsDevice(string real) =>
        real.StartsWith("/dev/", StringComparison.Ordinal) && !real.StartsWith("/dev/shm/", StringComparison.Ordinal);

    /// <summary>Whether two real paths name one file. Windows and macOS usually ignore case.</summary>
    public static bool AreSame(string real, string other) =>
        real.Equals(other, OperatingSystem.IsLinux() ? StringComparison.Ordinal : StringComparison.OrdinalIgnoreCase);
}
