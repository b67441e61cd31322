using CompositeOpt.Formats.Smps;
using CompositeOpt.Formats.Storage;
using CompositeOpt.Formats.Text;

namespace CompositeOpt.Client.Tooling;

/// <summary>The library's ways with files, lent to the command line so that the two agree.</summary>
internal static class UserFiles
{
    /// <inheritdoc cref="SmpsFiles.IsCore"/>
    public static bool IsSmpsCore(string path) => SmpsFiles.IsCore(path);

    /// <summary>Every file that is read for these paths of an MPS or SMPS problem.</summary>
    public static string[] FindSmps(IReadOnlyList<string> paths) => [.. paths.Union(SmpsFiles.Find(paths).Paths)];

    /// <summary>Whether these paths are those of an MPS file without scenarios.</summary>
    public static bool IsPlainMps(IReadOnlyList<string> paths) => SmpsFiles.IsPlain(paths);

    /// <summary>A file's text, in whatever encoding it has.</summary>
    public static string ReadText(string path) => TextFile.ReadAllText(path);

    /// <inheritdoc cref="AtomicFile.RequireWritable"/>
    public static void RequireWritable(string path) => AtomicFile.RequireWritable(path);

    /// <inheritdoc cref="AtomicFile.WouldReplace"/>
    public static bool WouldReplace(string path, string other) => AtomicFile.WouldReplace(path, other);

    /// <summary>Writes a file so that, whatever happens, it holds its old contents or all of the new.</summary>
    public static void Write(string path, byte[] bytes) => AtomicFile.Write(path, bytes);

    /// <inheritdoc cref="Write(string, byte[])"/>
    public static void Write(string path, string text) => Write(path, System.Text.Encoding.UTF8.GetBytes(text));

    /// <inheritdoc cref="AtomicFile.WriteText"/>
    public static void Write(string path, Action<TextWriter> write) => AtomicFile.WriteText(path, write);
}
