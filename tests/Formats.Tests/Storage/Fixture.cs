namespace CompositeOpt.Formats.Tests.Storage;

/// <summary>Files that version 0.1 wrote. They must open for ever, so add new ones and never replace these.</summary>
internal static class Fixture
{
    public static string PathOf(string name) => Path.Combine(AppContext.BaseDirectory, "Storage", "Fixtures", name);

    public static byte[] Bytes(string name) => File.ReadAllBytes(PathOf(name));
}
