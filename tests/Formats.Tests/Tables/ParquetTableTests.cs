using System.Buffers.Binary;
using CompositeOpt.Formats.Tables.Pages;
using K4os.Compression.LZ4;
using Parquet;
using Parquet.Schema;
using static CompositeOpt.Formats.Tests.Tables.TableBytes;

namespace CompositeOpt.Formats.Tests.Tables;

/// <summary>The fixtures are written by pyarrow, through the script that lies beside them.</summary>
public class ParquetTableTests
{
    private const int FirstPage = 4;

    private static readonly double[] Quarters = Rows(row => (row - 10) / 4.0);

    private static readonly byte[][] Files = [Fixture("pages-1.parquet"), Fixture("pages-2.parquet")];

    [Theory]
    [InlineData("none")]
    [InlineData("snappy")]
    [InlineData("gzip")]
    [InlineData("brotli")]
    [InlineData("lz4")]
    [InlineData("zstd")]
    [InlineData("dictionary")]
    [InlineData("split")]
    [InlineData("float32")]
    [InlineData("float16")]
    [InlineData("decimal32")]
    [InlineData("decimal64")]
    [InlineData("decimal128")]
    [InlineData("text")]
    public void Each_codec_encoding_and_type_gives_the_same_numbers(string column) => AssertColumn(Quarters, column);

    [Fact]
    public void Whole_numbers_keep_their_sign_and_size()
    {
        AssertColumn(Rows(row => row - 10), "int8");
        AssertColumn(Rows(row => row + Math.ScaleB(1, 31)), "uint32");
        AssertColumn(Rows(row => Math.ScaleB(row, 11) + Math.ScaleB(1, 63)), "uint64");
        AssertColumn(Rows(row => Math.ScaleB(row - 10, 98)), "vast");
    }

    [Theory]
    [InlineData("gap", 14, "is empty")]
    [InlineData("date", 1, "dates or times")]
    [InlineData("time", 1, "dates or times")]
    [InlineData("flag", 1, "true and false")]
    [InlineData("list", 1, "one number in each row")]
    [InlineData("split16", 1, "float16 in the encoding BYTE_STREAM_SPLIT")]
    public void A_column_without_numbers_that_can_be_read_is_named(string column, int line, string cause) =>
        Assert.All(Files, file => Assert.Equal(line, AssertRefused(() => Column(file, column), cause).Location!.Line));

    [Fact]
    public void A_page_that_fails_its_checksum_is_refused()
    {
        byte[] damaged = [.. Files[0]];
        damaged[damaged.AsSpan().IndexOf(BitConverter.GetBytes(-2.25))] ^= 1;
        AssertRefused(() => Column(damaged, "none"), "checksum");
    }

    [Fact]
    public void Any_damage_gives_the_numbers_or_an_input_error()
    {
        var random = new Random(1);
        var refused = 0;
        for (var trial = 0; trial < 500; trial++)
        {
            byte[] damaged = [.. Files[trial % 2]];
            damaged[random.Next(FirstPage + 1, damaged.Length)] = (byte)random.Next(256);
            var error = Record.Exception(() => Assert.Equal(Quarters, Column(damaged, "lz4")));
            Assert.True(error is null or InputException, error?.ToString());
            refused += error is null ? 0 : 1;
        }

        Assert.InRange(refused, 10, 490);
    }

    [Fact]
    public void A_gzipped_file_is_read() => Assert.Equal(Quarters, Column(Gzip(Files[0]), "snappy"));

    [Fact]
    public void The_limit_on_numbers_is_exact()
    {
        Assert.Equal(Quarters, Column(Files[0], "none", Naming() with { MostValues = 20 }));
        AssertRefused(() => Column(Files[0], "none", Naming() with { MostValues = 19 }), "limit of 19 numbers");
    }

    [Fact]
    public async Task LZ4_is_read_as_a_bare_block_or_in_the_frames_of_Hadoop()
    {
        var bare = await WriteAsync(Quarters, CompressionMethod.LZ4);
        byte[] page = [.. Quarters.SelectMany(BitConverter.GetBytes)];
        byte[] oneBlock = Frame(page), twoBlocks = Frame(page[..50], page[50..]);
        byte[] twoFrames = [.. Frame(page[..50]), .. Frame(page[50..])];

        Assert.Equal(Quarters, Column(bare, "v"));
        Assert.All([oneBlock, twoBlocks, twoFrames], body => Assert.Equal(Quarters, Column(WithPage(bare, body), "v")));
        AssertRefused(() => Column(WithPage(bare, oneBlock[..^1]), "v"), "LZ4 cannot be unpacked");
        AssertRefused(() => Column(WithPage(bare, Block(page[..^8])), "v"), "LZ4 cannot be unpacked");
    }

    [Theory]
    [InlineData(PageWindow.BatchRows)]
    [InlineData(PageWindow.BatchRows + 20)]
    public void A_column_of_one_batch_or_of_more_keeps_its_dictionary(int rows)
    {
        var expected = Enumerable.Range(0, rows).Select(row => (double)(row / 30_000));
        Assert.Equal(expected, Column(Fixture($"rows-{rows}.parquet"), "v"));
    }

    internal static byte[] Fixture(string name) =>
        File.ReadAllBytes(Path.Combine(AppContext.BaseDirectory, "Tables", "Fixtures", name));

    private static double[] Rows(Func<int, double> value) => [.. Enumerable.Range(0, 20).Select(value)];

    private static void AssertColumn(double[] expected, string column) =>
        Assert.All(Files, file => Assert.Equal(expected, Column(file, column)));

    private static async Task<byte[]> WriteAsync(double[] values, CompressionMethod codec)
    {
        var field = new DataField<double>("v");
        var stream = new MemoryStream();
        var options = new ParquetOptions { CompressionMethod = codec };
        await using (var writer = await ParquetWriter.CreateAsync(new(field), stream, options))
        {
            using var group = writer.CreateRowGroup();
            await group.WriteAsync<double>(field, values.AsMemory());
        }

        return stream.ToArray();
    }

    private static byte[] Block(byte[] bytes)
    {
        var block = new byte[LZ4Codec.MaximumOutputSize(bytes.Length)];
        return block[..LZ4Codec.Encode(bytes, block)];
    }

    private static byte[] Frame(params byte[][] parts)
    {
        static byte[] Size(int size) => BitConverter.GetBytes(BinaryPrimitives.ReverseEndianness(size));
        var blocks = parts.Select(Block).SelectMany(block => Size(block.Length).Concat(block));
        return [.. Size(parts.Sum(part => part.Length)), .. blocks];
    }

    /// <summary>A file of one page, with another body for it.</summary>
    private static byte[] WithPage(byte[] file, byte[] body)
    {
        const int PackedSizeField = 3;
        using var reader = new BinaryReader(new MemoryStream(file) { Position = FirstPage });
        var header = ThriftStruct.Read(reader);
        var headerEnd = (int)reader.BaseStream.Position;
        var (sizeStart, sizeEnd) = header.PlaceOf(PackedSizeField);
        var size = new MemoryStream();
        ThriftStruct.WriteValue(new(size), body.Length);
        var rest = file[(headerEnd + header.Count(PackedSizeField))..];
        return [.. file[..(int)sizeStart], .. size.ToArray(), .. file[(int)sizeEnd..headerEnd], .. body, .. rest];
    }
}
