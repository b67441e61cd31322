using System.Buffers;
using System.IO.Compression;
using System.IO.Hashing;

namespace CompositeOpt.Formats.Text;

/// <summary>
/// The bytes of a user's file, unzipped if it is gzip. They are not held in memory, and can be read again and again, by
/// one reader at a time.
/// </summary>
internal sealed class FileContent : IDisposable
{
    /// <summary>The most bytes that <see cref="Scan"/> shows at once: few enough for the processor's cache.</summary>
    public const int BlockBytes = 1 << 16;

    /// <summary>How much of a file's start is kept, to tell its format and its encoding by.</summary>
    public const int HeadBytes = 4096;

    /// <summary>The size of the header and the trailer of a gzip member, below which a file is not whole.</summary>
    private const int LeastGzipBytes = 18;

    private readonly int limit;
    private readonly CancellationToken cancellation;
    private Stream stored = Stream.Null;
    private bool isZipped;
    private GZipStream? unzipping;

    private FileContent(string name, int limit, CancellationToken cancellation)
    {
        Name = name;
        this.limit = limit;
        this.cancellation = cancellation;
    }

    public string Name { get; }

    public byte[] Head { get; private set; } = [];

    /// <param name="path">The file, which may be a pipe.</param>
    /// <param name="limit">The most bytes that it may hold, once unzipped.</param>
    /// <param name="cancellation">Stops the reading.</param>
    public static FileContent Open(string path, int limit, CancellationToken cancellation)
    {
        const FileShare Sharing = FileShare.ReadWrite | FileShare.Delete;
        if (Directory.Exists(path))
            throw new InputException("this is a folder, not a file", new(path));
        return Open(() => new FileStream(path, FileMode.Open, FileAccess.Read, Sharing), path, limit, cancellation);
    }

    /// <summary>The content of the stream that <paramref name="open"/> gives, under the name of a file.</summary>
    public static FileContent Open(Func<Stream> open, string name, int limit, CancellationToken cancellation)
    {
        var content = new FileContent(name, limit, cancellation);
        try
        {
            content.Attach(open);
            return content;
        }
        catch
        {
            content.Dispose();
            throw;
        }
    }

    /// <summary>Whether an exception is the file's fault, so that <see cref="Failure"/> can explain it.</summary>
    public static bool IsFailure(Exception error) =>
        error is IOException or InvalidDataException or UnauthorizedAccessException;

    public InputException Failure(Exception error) => Error(error switch
    {
        FileNotFoundException or DirectoryNotFoundException when stored == Stream.Null => "there is no such file",
        InvalidDataException => "this gzip file is damaged or cut short",
        _ => $"the file cannot be read: {error.Message}",
    });

    /// <summary>Shows every byte in order, and refuses a file that passes the limit or is not whole.</summary>
    public void Scan(Action<ReadOnlySpan<byte>> visit)
    {
        try
        {
            var length = Copy(FromStart(), visit);
            if (isZipped && !IsWhole(length))
                throw new InvalidDataException();
        }
        catch (Exception error) when (IsFailure(error))
        {
            throw Failure(error);
        }
    }

    /// <summary>The bytes from the first on, unchecked. The stream stays this object's to close.</summary>
    public Stream FromStart()
    {
        unzipping?.Dispose();
        stored.Position = 0;
        unzipping = isZipped ? new GZipStream(stored, CompressionMode.Decompress, leaveOpen: true) : null;
        return unzipping ?? stored;
    }

    /// <summary>The bytes as a stream that can seek. It stays this object's to close.</summary>
    public Stream Seekable()
    {
        if (isZipped)
        {
            // The first pass keeps a file that is too large off the disk.
            Scan(_ => { });
            Respool(Scan);
            isZipped = false;
        }

        return FromStart();
    }

    public byte[] ToArray()
    {
        var length = isZipped ? 0 : (int)stored.Length;
        if (isZipped)
            Scan(block => length += block.Length);
        using var bytes = new MemoryStream(length);
        Scan(bytes.Write);
        return bytes.Length == bytes.Capacity ? bytes.GetBuffer() : bytes.ToArray();
    }

    public void Dispose()
    {
        unzipping?.Dispose();
        stored.Dispose();
    }

    private void Attach(Func<Stream> open)
    {
        try
        {
            stored = open();

            // A pipe can be read only once, and a device gives no length.
            if (!stored.CanSeek || stored.Length == 0)
                Respool(write => Copy(stored, write));
            if (stored.Length > limit)
                throw TooLarge();
            Head = ReadHead();
            isZipped = Head is [0x1f, 0x8b, ..];
            if (isZipped)
                Head = ReadHead();
        }
        catch (Exception error) when (IsFailure(error) || error is ArgumentException or NotSupportedException)
        {
            throw Failure(error);
        }
    }

    private byte[] ReadHead()
    {
        var head = new byte[HeadBytes];
        var length = FromStart().ReadAtLeast(head, head.Length, throwOnEndOfStream: false);
        return head[..length];
    }

    /// <summary>Replaces the stored bytes with those that <paramref name="produce"/> writes.</summary>
    private void Respool(Action<Action<ReadOnlySpan<byte>>> produce)
    {
        var spool = new Spool();
        try
        {
            produce(spool.Write);
        }
        catch
        {
            spool.Dispose();
            throw;
        }

        stored.Dispose();
        stored = spool.Content;
    }

    private long Copy(Stream source, Action<ReadOnlySpan<byte>> visit)
    {
        var buffer = ArrayPool<byte>.Shared.Rent(BlockBytes);
        var length = 0L;
        int read;
        do
        {
            cancellation.ThrowIfCancellationRequested();
            read = source.Read(buffer, 0, BlockBytes);
            length += read;
            if (length > limit)
                throw TooLarge();
            visit(buffer.AsSpan(0, read));
        }
        while (read > 0);
        ArrayPool<byte>.Shared.Return(buffer);
        return length;
    }

    // GZipStream checks each member that it finishes, but ends quietly where a file was cut short. A whole file ends in
    // the checksum and the size of its last member, which is most often its only one.
    private bool IsWhole(long length)
    {
        if (stored.Length < LeastGzipBytes)
            return false;
        var trailer = new byte[2 * sizeof(uint)];
        stored.Seek(-trailer.Length, SeekOrigin.End);
        stored.ReadExactly(trailer);
        var checksum = BitConverter.ToUInt32(trailer);
        var size = BitConverter.ToUInt32(trailer, sizeof(uint));
        if (size == 0)
            return checksum == 0;
        return size == length || (size < length && ChecksumAfter(length - size) == checksum);
    }

    private uint ChecksumAfter(long skipped)
    {
        var checksum = new Crc32();
        Copy(FromStart(), block =>
        {
            checksum.Append(block[(int)Math.Clamp(skipped, 0, block.Length)..]);
            skipped -= block.Length;
        });
        return checksum.GetCurrentHashAsUInt32();
    }

    private InputException TooLarge() => Error($"the file holds more than the limit of {limit / 1_000_000} MB");

    private InputException Error(string cause) => new(cause, new(Name));
}
