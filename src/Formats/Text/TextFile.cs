using System.Buffers;
using System.IO.Compression;
using System.Text;
using System.Text.Unicode;

namespace CompositeOpt.Formats.Text;

/// <summary>
/// Opens a user's file however it was saved: gzipped or not; in UTF-8 or UTF-16, with or without a byte-order mark; in
/// UTF-32 with one; or else in Windows-1252. Every reader of text goes through here.
/// </summary>
internal static class TextFile
{
    /// <summary>The most bytes of text that are read whole: about the most characters that a string holds.</summary>
    private const int MostBytes = 1_000_000_000;

    /// <summary>How much of a file's start is searched for the zero bytes of UTF-16.</summary>
    private const int HeadBytes = 4096;

    /// <summary>The whole text, with every line end made a line feed.</summary>
    /// <param name="path">The file.</param>
    /// <param name="limit">The most bytes that it may hold, once unzipped.</param>
    /// <param name="cancellation">Stops the reading.</param>
    public static string ReadAllText(string path, int limit = MostBytes, CancellationToken cancellation = default) =>
        Decode(ReadAllBytes(path, limit, cancellation), path);

    /// <summary>The content of a file, unzipped if it is gzip.</summary>
    public static ArraySegment<byte> ReadAllBytes(string path, int limit, CancellationToken cancellation)
    {
        try
        {
            if (Directory.Exists(path))
                throw new InputException("this is a folder, not a file", new(path));
            const FileShare Sharing = FileShare.ReadWrite | FileShare.Delete;
            using var file = new FileStream(path, FileMode.Open, FileAccess.Read, Sharing, bufferSize: 0);
            var bytes = Drain(file, file.CanSeek ? file.Length : 0, limit, path, cancellation);
            return bytes is [0x1f, 0x8b, ..] ? Unzip(bytes, limit, path, cancellation) : bytes;
        }
        catch (Exception e) when (e is FileNotFoundException or DirectoryNotFoundException)
        {
            throw new InputException("there is no such file", new(path));
        }
        catch (Exception e) when (IsReadFailure(e))
        {
            throw new InputException($"the file cannot be read: {e.Message}", new(path));
        }
    }

    /// <summary>The text that the bytes spell, with every line end made a line feed.</summary>
    public static string Decode(ReadOnlySpan<byte> bytes, string fileName)
    {
        var (encoding, markLength) = Detect(bytes, fileName);
        return WithLineFeeds(encoding.GetString(bytes[markLength..]));
    }

    /// <summary>The text with line feeds for line ends, and no byte-order mark or end mark of MS-DOS.</summary>
    public static string WithLineFeeds(string text) =>
        text.TrimStart('\ufeff').TrimEnd('\u001a')
            .Replace("\r\r\n", "\n", StringComparison.Ordinal).Replace("\r\n", "\n", StringComparison.Ordinal)
            .Replace('\r', '\n');

    /// <summary>The encoding of the bytes, and the length of their byte-order mark.</summary>
    public static (Encoding Encoding, int MarkLength) Detect(ReadOnlySpan<byte> bytes, string file) => bytes switch
    {
        [0xef, 0xbb, 0xbf, ..] => (Encoding.UTF8, 3),
        [0xff, 0xfe, 0, 0, ..] => (Encoding.UTF32, 4),
        [0, 0, 0xfe, 0xff, ..] => (new UTF32Encoding(bigEndian: true, byteOrderMark: false), 4),
        [0xff, 0xfe, ..] => (Encoding.Unicode, 2),
        [0xfe, 0xff, ..] => (Encoding.BigEndianUnicode, 2),
        _ => (Unmarked(bytes, file), 0),
    };

    private static bool IsReadFailure(Exception error) =>
        error is IOException or UnauthorizedAccessException or ArgumentException or NotSupportedException;

    private static Encoding Unmarked(ReadOnlySpan<byte> bytes, string fileName)
    {
        var head = bytes[..Math.Min(bytes.Length, HeadBytes)];
        if (!head.Contains((byte)0))
            return Utf8.IsValid(bytes) ? Encoding.UTF8 : CodePagesEncodingProvider.Instance.GetEncoding(1252)!;

        // Digits, separators and line ends have a zero as their high byte in UTF-16, and few characters have one as
        // their low byte. So over half of the high bytes must be zero, and at most an eighth as many of the low ones.
        Span<int> zeros = [0, 0];
        for (var i = 0; i < head.Length; i++)
            zeros[i % 2] += head[i] == 0 ? 1 : 0;
        var (high, low) = (Math.Max(zeros[0], zeros[1]), Math.Min(zeros[0], zeros[1]));
        if (high <= head.Length / 4 || low > high / 8)
            throw new InputException("this is not a text file: it holds zero bytes", new(fileName));
        return zeros[1] == high ? Encoding.Unicode : Encoding.BigEndianUnicode;
    }

    private static ArraySegment<byte> Unzip(
        ArraySegment<byte> zipped, int limit, string path, CancellationToken cancellation)
    {
        try
        {
            var source = new MemoryStream(zipped.Array!, 0, zipped.Count);
            using var stream = new GZipStream(source, CompressionMode.Decompress);
            var bytes = Drain(stream, Math.Min(4L * zipped.Count, limit), limit, path, cancellation);

            // The stream ends quietly where a file was cut short. A whole one ends in the checksum and size of its last
            // member.
            const int HeaderAndTrailerBytes = 18;
            var size = zipped.Count >= HeaderAndTrailerBytes ? BitConverter.ToUInt32(zipped[^4..]) : uint.MaxValue;
            return size <= bytes.Count && Checksum(bytes[^(int)size..]) == BitConverter.ToUInt32(zipped[^8..])
                ? bytes
                : throw new InvalidDataException();
        }
        catch (InvalidDataException)
        {
            throw new InputException("this gzip file is damaged or cut short", new(path));
        }
    }

    private static uint Checksum(ReadOnlySpan<byte> bytes) => System.IO.Hashing.Crc32.HashToUInt32(bytes);

    private static ArraySegment<byte> Drain(
        Stream stream, long expected, int limit, string path, CancellationToken cancellation)
    {
        InputException TooLarge() => new($"the file holds more than the limit of {limit / 1_000_000} MB", new(path));
        using var content = expected <= limit ? new MemoryStream((int)expected) : throw TooLarge();
        var buffer = ArrayPool<byte>.Shared.Rent(1 << 16);
        for (int read; (read = stream.Read(buffer)) > 0;)
        {
            cancellation.ThrowIfCancellationRequested();
            content.Write(buffer, 0, content.Length + read <= limit ? read : throw TooLarge());
        }

        ArrayPool<byte>.Shared.Return(buffer);
        return new(content.GetBuffer(), 0, (int)content.Length);
    }
}
