namespace CompositeOpt.Formats.Storage;

/// <summary>Writes a file so that, whatever happens, it holds either its old contents or all of the new.</summary>
/// <remarks>A symbolic link stays, and the file that it leads to is replaced.</remarks>
internal static class AtomicFile
{
    private const int BufferChars = 1 << 16;

    /// <summary>Finds out before a long solve whether its result could be written.</summary>
    public static void RequireWritable(string path)
    {
        if (Directory.Exists(path) || Path.EndsInDirectorySeparator(path))
            throw new InputException("this is a folder, where a file is needed", new SourceLocation(path));
        try
        {
            var target = RealPath.Of(path);
            if (!RealPath.IsDevice(target))
                File.Create(Beside(target), 1, FileOptions.DeleteOnClose).Dispose();
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or ArgumentException)
        {
            var reason = error is DirectoryNotFoundException
                ? "its folder does not exist"
                : "no file can be made in its folder";
            throw new InputException($"this file cannot be written: {reason}", new SourceLocation(path));
        }
    }

    /// <summary>Whether writing to <paramref name="path"/> would replace the file <paramref name="other"/>.</summary>
    public static bool WouldReplace(string path, string other)
    {
        var target = RealPath.Of(path);
        return !RealPath.IsDevice(target) && RealPath.AreSame(target, RealPath.Of(other));
    }

    public static void Write(string path, ReadOnlySpan<byte> bytes) =>
        Write(path, bytes, static (file, content) => file.Write(content));

    /// <summary>Writes UTF-8 text that may be too large to hold in memory.</summary>
    public static void WriteText(string path, Action<TextWriter> write) => Write(path, write, static (file, content) =>
    {
        using var text = new StreamWriter(file, bufferSize: BufferChars, leaveOpen: true);
        content(text);
    });

    private static void Write<T>(string path, T content, Action<Stream, T> write)
        where T : allows ref struct
    {
        var target = RealPath.Of(path);
        if (RealPath.IsDevice(target))
        {
            // Renaming over a device would replace the device itself.
            using var device = File.OpenWrite(target);
            write(device, content);
            return;
        }

        var temporary = Beside(target);
        try
        {
            using (var file = File.Create(temporary))
            {
                write(file, content);
                file.Flush(flushToDisk: true);
            }

            File.Move(temporary, target, overwrite: true);
        }
        finally
        {
            File.Delete(temporary);
        }
    }

    private static string Beside(string path) => $"{path}.{Guid.NewGuid():N}.tmp";
}
