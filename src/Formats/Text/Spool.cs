namespace CompositeOpt.Formats.Text;

/// <summary>Collects bytes for a reader that must seek in them: in memory while they are few, else in a file.</summary>
internal sealed class Spool : IDisposable
{
    /// <summary>The most that is kept in memory, so that small input needs no folder that can be written to.</summary>
    public const int MostInMemory = 16 << 20;

    private Stream stream = new MemoryStream();

    /// <summary>All that has been written.</summary>
    public Stream Content => stream;

    /// <summary>A stream for about so many bytes, of which nothing is left once it is closed.</summary>
    public static Stream For(long bytes)
    {
        if (bytes <= MostInMemory)
            return new MemoryStream();
        var options = new FileStreamOptions
        {
            Mode = FileMode.Open,
            Access = FileAccess.ReadWrite,
            Options = OperatingSystem.IsWindows() ? FileOptions.DeleteOnClose : FileOptions.None,
        };
        var file = new FileStream(Path.GetTempFileName(), options);

        // A file without a name goes with its process, however that ends.
        if (!OperatingSystem.IsWindows())
            File.Delete(file.Name);
        return file;
    }

    public void Write(ReadOnlySpan<byte> bytes)
    {
        if (stream is MemoryStream memory && memory.Length + bytes.Length > MostInMemory)
        {
            stream = For(memory.Length + bytes.Length);
            memory.WriteTo(stream);
        }

        stream.Write(bytes);
    }

    public void Dispose() => stream.Dispose();
}
