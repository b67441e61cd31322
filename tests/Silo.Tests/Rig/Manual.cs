namespace CompositeOpt.Silo.Tests.Rig;

/// <summary>The pages of the manual, in the checkout from which the tests were built.</summary>
internal static class Manual
{
    public static string Repository { get; } = FindRepository();

    public static string Read(string page) =>
        File.ReadAllText(Path.Combine(Repository, "docs", page)).ReplaceLineEndings("\n");

    private static string FindRepository()
    {
        var folder = new DirectoryInfo(AppContext.BaseDirectory);
        while (!File.Exists(Path.Combine(folder.FullName, "CompositeOpt.sln")))
            folder = folder.Parent!;
        return folder.FullName;
    }
}
