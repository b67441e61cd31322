using System.IO.Hashing;
using Parquet.Meta;

namespace CompositeOpt.Formats.Tables.Pages;

/// <summary>One page of a Parquet column as the file stores it. Field numbers are those of parquet.thrift.</summary>
internal sealed class Page
{
    private const int TypeField = 1, UnpackedSizeField = 2, PackedSizeField = 3, ChecksumField = 4;
    private const int FirstVersionField = 5, SecondVersionField = 8;

    // The fields of a data page's own header, in its first and second version.
    private const int RowsField = 1;
    private const int FirstEncodingField = 2, LevelEncodingField = 3;
    private const int SecondEncodingField = 4, DefinitionBytesField = 5, RepetitionBytesField = 6, IsPackedField = 7;

    private readonly ThriftStruct header;
    private readonly long start;
    private readonly int headerLength;
    private readonly byte[] bytes;

    /// <summary>Reads the page at the reader's position, and checks its checksum if it has one.</summary>
    public Page(BinaryReader file)
    {
        var stream = file.BaseStream;
        start = stream.Position;
        header = ThriftStruct.Read(file);
        var end = stream.Position + header.Count(PackedSizeField);
        if (end > stream.Length)
            throw new InvalidDataException("a page runs past the end of the file");
        headerLength = (int)(stream.Position - start);
        bytes = GC.AllocateUninitializedArray<byte>((int)(end - start));
        stream.Position = start;
        stream.ReadExactly(bytes);
        if (header[ChecksumField] is { } checksum && (uint)checksum != Crc32.HashToUInt32(Body))
            throw new InvalidDataException("the checksum of a page is wrong");
    }

    public bool IsDictionary => Type == PageType.DICTIONARY_PAGE;

    /// <summary>The number of rows, in a column without lists; 0 if this is no page of data.</summary>
    public int Rows => (First ?? Second)?.Count(RowsField) ?? 0;

    public Encoding? ValueEncoding => (Encoding?)(First?[FirstEncodingField] ?? Second?[SecondEncodingField]);

    /// <summary>The encoding of the levels that tell which values are null.</summary>
    public Encoding LevelEncoding => (Encoding?)First?[LevelEncodingField] ?? Encoding.RLE;

    public int UnpackedSize => header.Count(UnpackedSizeField);

    private PageType Type => (PageType)header.Count(TypeField);

    private ThriftStruct? First => Type == PageType.DATA_PAGE ? header.Inner(FirstVersionField) : null;

    private ThriftStruct? Second => Type == PageType.DATA_PAGE_V2 ? header.Inner(SecondVersionField) : null;

    private ReadOnlySpan<byte> Body => bytes.AsSpan(headerLength);

    public void WriteAsStored(BinaryWriter writer) => writer.Write(bytes);

    /// <summary>Writes a page that is in LZ4 as it would be without compression.</summary>
    public void WriteWithoutLz4(BinaryWriter writer)
    {
        if (Second?[IsPackedField] == 0)
        {
            WriteAsStored(writer);
            return;
        }

        // The second version leaves the levels unpacked.
        var levels = Second is { } second ? second.Count(DefinitionBytesField) + second.Count(RepetitionBytesField) : 0;
        var values = GC.AllocateUninitializedArray<byte>(UnpackedSize - levels);
        Lz4Page.Unpack(Body[levels..], values);

        var (sizeStart, sizeEnd) = header.PlaceOf(PackedSizeField);
        writer.Write(bytes.AsSpan(..(int)(sizeStart - start)));
        ThriftStruct.WriteValue(writer, UnpackedSize);
        writer.Write(bytes.AsSpan((int)(sizeEnd - start)..headerLength));
        writer.Write(Body[..levels]);
        writer.Write(values);
    }
}
