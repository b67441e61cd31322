using Parquet.Meta;
using Parquet.Schema;
using PhysicalType = Parquet.Meta.Type;

namespace CompositeOpt.Formats.Tables.Pages;

/// <summary>
/// All that Parquet.Net sees of a file: first its footer, and then a few pages at a time, with the metadata of their
/// column changed to match. On its own the library decodes a column of a row group whole, and checks none of its pages.
/// </summary>
internal sealed class PageWindow : IDisposable
{
    /// <summary>
    /// The rows after which a batch of pages is decoded. Its buffers then take a few MB, and decoding the dictionary
    /// once more for each batch costs little beside it.
    /// </summary>
    public const int BatchRows = 1 << 19;

    /// <summary>The unpacked bytes after which a batch is decoded, which long texts reach first.</summary>
    private const int BatchBytes = 16 << 20;

    private readonly BinaryReader file;
    private readonly BinaryWriter window = new(new MemoryStream());

    public PageWindow(Stream source)
    {
        // A file ends in its footer, the footer's size and the signature.
        file = new(source, System.Text.Encoding.UTF8, leaveOpen: true);
        var endLength = sizeof(int) + Signature.Length;
        source.Seek(-endLength, SeekOrigin.End);
        var footerLength = (long)file.ReadUInt32() + endLength;
        var signature = file.ReadBytes(Signature.Length);
        if (!Signature.SequenceEqual(signature) || footerLength > source.Length)
            throw new InvalidDataException("it does not end in a footer, so it may be cut short");
        source.Seek(-footerLength, SeekOrigin.End);
        window.Write(Signature);
        source.CopyTo(Stream);
    }

    /// <summary>The stream to give to the library.</summary>
    public Stream Stream => window.BaseStream;

    private static ReadOnlySpan<byte> Signature => "PAR1"u8;

    /// <summary>Shows the pages of a chunk in batches, and gives the number of rows in each.</summary>
    /// <exception cref="UnreadableColumnException">The library would fail on them, or misread them.</exception>
    public IEnumerable<int> Batches(ColumnChunk chunk, DataField field, long rows)
    {
        var column = chunk.MetaData ?? throw new UnreadableColumnException("is encrypted");
        RequireReadable(chunk, column);
        var isLz4 = column.Codec is CompressionCodec.LZ4 or CompressionCodec.LZ4_RAW;
        long?[] offsets = [column.DictionaryPageOffset, column.DataPageOffset];
        file.BaseStream.Position = offsets.Where(offset => offset > 0).Min() ?? 0;
        Redirect(column, isLz4);

        // The dictionary comes first, and stays for every batch.
        var dictionaryEnd = (long)Signature.Length;
        while (rows > 0)
        {
            Stream.SetLength(dictionaryEnd);
            Stream.Position = dictionaryEnd;
            var (batchRows, batchBytes) = (0L, 0L);
            while (batchRows < Math.Min(rows, BatchRows) && (batchBytes < BatchBytes || batchRows == 0))
            {
                var page = new Page(file);
                if (page.Rows == 0 && !page.IsDictionary)
                    continue;
                RequireReadable(page, field, column.Type);
                if (isLz4)
                    page.WriteWithoutLz4(window);
                else
                    page.WriteAsStored(window);
                if (page.IsDictionary)
                    dictionaryEnd = Stream.Length;
                batchRows += page.Rows;
                batchBytes += page.UnpackedSize;
            }

            rows -= batchRows;
            if (rows < 0)
                throw new InvalidDataException("a column has more values than there are rows");
            column.NumValues = batchRows;
            yield return (int)batchRows;
        }
    }

    public void Dispose()
    {
        file.Dispose();
        window.Dispose();
    }

    private static void Redirect(ColumnMetaData column, bool isLz4)
    {
        column.DataPageOffset = Signature.Length;
        column.DictionaryPageOffset = null;
        column.IndexPageOffset = null;
        column.Statistics = null;
        if (isLz4)
            column.Codec = CompressionCodec.UNCOMPRESSED;
    }

    private static void RequireReadable(ColumnChunk chunk, ColumnMetaData column)
    {
        if (!string.IsNullOrEmpty(chunk.FilePath))
            throw new UnreadableColumnException("has its values in another file");
        if (column.Codec == CompressionCodec.LZO)
            throw new UnreadableColumnException("is compressed with LZO");
    }

    private static void RequireReadable(Page page, DataField field, PhysicalType type)
    {
        // The library takes all levels for RLE.
        if (field.IsNullable && page.LevelEncoding != Encoding.RLE)
            throw new UnreadableColumnException($"marks its nulls in the old encoding {page.LevelEncoding}");
        if (type == PhysicalType.FIXED_LEN_BYTE_ARRAY && page.ValueEncoding == Encoding.BYTE_STREAM_SPLIT)
            throw new UnreadableColumnException($"has decimals or float16 in the encoding {page.ValueEncoding}");
    }
}
