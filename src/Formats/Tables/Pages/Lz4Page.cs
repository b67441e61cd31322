using System.Buffers.Binary;
using K4os.Compression.LZ4;

namespace CompositeOpt.Formats.Tables.Pages;

/// <summary>
/// Unpacks a page in LZ4. Under that one name some writers store a bare block, and others Hadoop's frames. Parquet.Net
/// takes every page for a bare block and ignores a failure, which leaves it with whatever was in its buffer.
/// </summary>
internal static class Lz4Page
{
    /// <summary>Fills all of <paramref name="page"/>, or throws.</summary>
    public static void Unpack(ReadOnlySpan<byte> packed, Span<byte> page)
    {
        var wereFrames = TryUnpackFrames(packed, page);
        if (wereFrames || page.IsEmpty)
            return;
        var length = LZ4Codec.Decode(packed, page);
        if (length != page.Length)
            throw new InvalidDataException("a page in LZ4 cannot be unpacked");
    }

    // A frame is its unpacked size and then blocks, each after its own packed size. Sizes are big-endian.
    private static bool TryUnpackFrames(ReadOnlySpan<byte> packed, Span<byte> page)
    {
        while (!packed.IsEmpty)
        {
            var frameSize = TakeSize(ref packed);
            if (frameSize < 0 || frameSize > page.Length)
                return false;
            var frame = page[..frameSize];
            page = page[frameSize..];
            while (!frame.IsEmpty)
            {
                var blockSize = TakeSize(ref packed);
                if (blockSize <= 0 || blockSize > packed.Length)
                    return false;
                var length = LZ4Codec.Decode(packed[..blockSize], frame);
                if (length <= 0)
                    return false;
                packed = packed[blockSize..];
                frame = frame[length..];
            }
        }

        return page.IsEmpty;
    }

    /// <summary>The size at the start; negative if there is none.</summary>
    private static int TakeSize(ref ReadOnlySpan<byte> packed)
    {
        if (packed.Length < sizeof(int))
            return -1;
        var size = BinaryPrimitives.ReadInt32BigEndian(packed);
        packed = packed[sizeof(int)..];
        return size;
    }
}
